"""Several intensity measures at once: clustering them, ranking them, and fitting surfaces."""
