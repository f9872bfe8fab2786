"""Prints the tools' results as the manual has them."""


def print_table(headings: list[str], rows: list[list[object]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(map(str, cells))} |")
    print(flush=True)
