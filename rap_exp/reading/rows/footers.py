"""What follows a table: remarks, settings, and tables of other things."""

from rap_exp.reading.figures import Figures
from rap_exp.reading.grid import as_text
from rap_exp.reading.headers import words_of
from rap_exp.reading.numbers import is_number
from rap_exp.reading.rows.body import Body, filled
from rap_exp.reading.rows.sums import Sums
from rap_exp.reading.rows.totals import Says, says
from rap_exp.reading.sheet import Line

_PAPERWORK = {"date", "prepared", "checked", "approved", "revision", "rev", "page", "version"}
_SETTINGS = {"factor", "mission", "budget", "target", "goal", "margin", "limit", "assumed", "time"}
_SETTINGS |= {"hours", "rate", "source", "note", "mtbf", "reliability", "availability", *_PAPERWORK}
_OUT_OF_SCALE = 300


def without_footer(body: Body, figures: Figures, lines: list[Line]) -> list[Line]:
    """Works up from the end, a block at a time. Empty rows set the blocks apart."""
    widths = [len(filled(line)) for line in lines[:20] if body.has_life(line)]
    end, sums = len(lines), Sums(figures, body.summed)
    while end > 1:
        start = next((index for index in range(end - 1, 0, -1) if lines[index].after_gap), 0)
        first = end
        if start and _is_another_table(body, lines[start:end]):
            first = start
            body.sheet.doubt(
                f"Rows {lines[start].number} to {lines[end - 1].number} were not used: they seem "
                f"to be a table of something else ({lines[start].text[:60]})."
            )
        else:
            usual = max(widths[: start or None], default=2, key=widths.count)
            while first > max(start, 1) and _is_footer(
                body, figures, lines, first - 1, start, usual
            ):
                first -= 1
            if first < end and not sums.parts:
                sums.parts = [line for line in lines[:first] if body.has_life(line)]
            for line in lines[first:end]:
                _doubt_if_it_has_figures(body, line, sums)
        body.sheet.unused += [(line, "below the table") for line in lines[first:end]]
        end = first
        if end > start:
            break
    return lines[:end]


def _is_another_table(body: Body, block: list[Line]) -> bool:
    rows = block[1:] if len(filled(block[0])) == 1 else block
    if len(rows) < 2 or len(filled(rows[0])) < 2 or any(map(is_number, filled(rows[0]))):
        return False
    # Parts may go on under a row of words only: it is then a part whose figures are missing.
    as_wide = len(rows[0].cells) == len(body.sheet.header)
    return not (as_wide and any(map(body.has_life, rows[1:])))


def _is_footer(
    body: Body, figures: Figures, lines: list[Line], index: int, start: int, usual: int
) -> bool:
    """`start` is its block's, which is 0 if no gap stands above. Parts fill `usual` cells."""
    line, cells = lines[index], filled(lines[index])
    first = as_text(cells[0])
    setting = bool(_SETTINGS & {*words_of(first[:100])})
    if len(cells) == 1:  # a lone name may be a subsystem whose numbers are missing
        remark = len(first.split()) > 3 or ":" in first or first[0] in "*#(†" or setting
        return remark or line.banner or (start > 0 and body.gaps < len(lines) - 1)
    if says(body.label(line)) >= Says.TOTAL:  # judged as a total, unless it is among footers
        return index > start > 0 and _is_footer(body, figures, lines, start, start, usual)
    if first.endswith((":", "=")):
        return True
    if setting and len(cells) <= 3 and (len(cells) < usual or (start > 0 and usual == 2)):
        return not body.has_two_names(line) or not body.has_life(line)
    if not start:
        return False
    if body.has_life(line):
        lone = body.gaps == 1 and len(cells) == 2 and index - start < 10
        return lone and _is_out_of_scale(figures, body.vital[0], line, lines[:start])
    return len(cells) < usual - any(map(is_number, cells))


def _is_out_of_scale(figures: Figures, position: int, line: Line, above: list[Line]) -> bool:
    value = figures.rough(line, position)
    others = [x for other in above if (x := figures.rough(other, position))]
    if not value or len(others) < 2:
        return False
    return not min(others) / _OUT_OF_SCALE < value < max(others) * _OUT_OF_SCALE


def _doubt_if_it_has_figures(body: Body, line: Line, sums: Sums) -> None:
    cells = filled(line)
    paperwork = _PAPERWORK & {*words_of(as_text(cells[0])[:100])}
    if not any(map(is_number, cells)) or paperwork or says(body.label(line)):
        return
    if not sums.match(line, {0}, every=True).agreeing:
        body.sheet.doubt(
            f"Row {line.number} ({line.text[:60]}) was not used: it stands below the table."
        )
