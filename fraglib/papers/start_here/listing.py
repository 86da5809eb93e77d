"""The whole collection's findings, counted and written out."""

import pandas as pd

_VERDICTS = ["holds", "holds with conditions", "does not hold", "untested"]


def verdict_counts(findings: pd.DataFrame) -> pd.DataFrame:
    """How many of each paper's conclusions got each verdict, with a last row of totals."""
    counts = pd.crosstab(findings["paper"], findings["verdict"])
    counts = counts.loc[findings["paper"].unique(), [x for x in _VERDICTS if x in counts]]
    counts.loc["All five papers"] = counts.sum()
    return counts.rename_axis(columns=None).reset_index().rename(columns=str.capitalize)


def findings_in_full(findings: pd.DataFrame) -> str:
    """Each conclusion with its verdict and evidence, paper by paper, in Markdown."""
    lines = []
    for paper, rows in findings.groupby("paper", sort=False):
        links = " and ".join(f"[{x[:2]}]({x}.ipynb)" for x in rows["notebook"].unique())
        lines.append(f"\n**{paper}** ({links})\n")
        for row in rows.itertuples():
            lines.append(f"- *{row.conclusion}* **{row.verdict.capitalize()}.** {row.evidence}")
    return "\n".join(lines)
