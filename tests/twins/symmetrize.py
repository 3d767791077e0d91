"""Symmetrization on sets of links, one sentence pair at a time."""


def symmetrize(forward, reverse, method):
    if method == "union":
        return sorted(forward | reverse)
    chosen = forward & reverse

    def unlinked(link):
        return [all(other[side] != link[side] for other in chosen) for side in (0, 1)]

    def touches(j, i):
        return any(abs(j - y) <= 1 and abs(i - x) <= 1 for y, x in chosen)

    before = None
    while method.startswith("grow") and before != chosen:
        before = set(chosen)
        for link in sorted(forward | reverse):
            if any(unlinked(link)) and touches(*link):
                chosen.add(link)
    if "final" in method:
        enough = all if method.endswith("and") else any
        for link in sorted(forward) + sorted(reverse):
            if enough(unlinked(link)):
                chosen.add(link)
    return sorted(chosen)
