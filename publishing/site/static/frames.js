// Shows the frame that a widget's controls point to. Frames are listed as Python's `product` does.
function connect(widget) {
  const frames = JSON.parse(widget.dataset.frames);
  const fields = [...widget.querySelectorAll("input, select")];
  const image = widget.querySelector("img");

  function show() {
    let index = 0;
    for (const field of fields) {
      const texts = field.options ?? JSON.parse(field.dataset.texts);
      const position = field.selectedIndex ?? field.valueAsNumber;
      index = index * texts.length + position;
      if (!field.options) {
        field.nextElementSibling.value = texts[position];
        field.setAttribute("aria-valuetext", texts[position]);
      }
    }
    const message = frames[index].message;
    widget.querySelector("[role=status]").textContent = message ?? "";
    image.style.visibility = message ? "hidden" : "visible";
    if (!message) image.src = frames[index];
  }

  for (const button of widget.querySelectorAll("button")) {
    const slider = button.parentElement.querySelector("input");
    let timer = null;
    const stop = () => {
      clearInterval(timer);
      [timer, button.textContent] = [null, "Play"];
    };
    button.addEventListener("click", () => {
      if (timer) return stop();
      if (slider.value === slider.max) slider.value = 0;
      button.textContent = "Pause";
      timer = setInterval(() => {
        slider.stepUp();
        show();
        if (slider.value === slider.max) stop();
      }, 250);
    });
  }
  widget.addEventListener("input", show);
  window.addEventListener("pageshow", show); // a browser may restore the controls' last positions
}

// A link into the folded appendix opens it.
function unfold() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target?.closest("details.appendix") ?? target?.querySelector(":scope > .appendix");
  if (fold) {
    fold.open = true;
    target.scrollIntoView();
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".explore").forEach(connect);
  unfold();
});
window.addEventListener("hashchange", unfold);
