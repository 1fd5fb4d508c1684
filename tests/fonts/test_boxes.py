import pytest

from tests.fonts.support import BLOCKS, BOXES, bare, edges, ink, load, picture, psf2

# For the left, right, top and bottom edge: who reaches it with the same line as the first character.
REACHING = [
    ["─┐┘┤┬┴┼╮╯╖╜╢╥╨╫┒┚┨╂┮┾╴╼", "━┓┛┫┳┻╋┑┙┥┿┭┽╸╾", "═╗╝╣╦╩╬╕╛╡╤╧╪", " │┃║┌╚├╭╶"],
    ["─┌└├┬┴┼╭╰╓╙╟╥╨╫┎┖┠╂┭┽╶╾", "━┏┗┣┳┻╋┍┕┝┿┮┾╺╼", "═╔╚╠╦╩╬╒╘╞╤╧╪", " │┃║┐╝┤╮╴"],
    ["│└┘├┤┴┼╰╯╘╛╞╡╧╪┕┙┝┿┟╁╵╽", "┃┗┛┣┫┻╋┖┚┠╂┞╀╹╿", "║╚╝╠╣╩╬╙╜╟╢╨╫", " ─━═┌╗┬╭╷"],
    ["│┌┐├┤┬┼╭╮╒╕╞╡╤╪┍┑┝┿┞╀╷╿", "┃┏┓┣┫┳╋┎┒┠╂┟╁╻╽", "║╔╗╠╣╦╬╓╖╟╢╥╫", " ─━═└╝┴╰╵"],
]


@pytest.fixture(params=[(6, 12), (7, 13), (8, 16), (11, 22), (16, 32), (64, 128)], ids=str)
def typeface(request, tmp_path):
    return bare(tmp_path, *request.param)


def test_lines_join_across_cells(typeface):
    for side, groups in enumerate(REACHING):
        opposite = side ^ 1
        for group in groups:
            assert {edges(typeface, character)[side] for character in group} == {edges(typeface, group[0])[opposite]}


def test_every_box_and_block_has_ink_in_the_smallest_cells(tmp_path):
    for size in (4, 6), (5, 8):
        typeface = bare(tmp_path, *size)
        assert all(ink(typeface, character) for character in BOXES + BLOCKS)


def test_every_box_and_block_is_different_at_8x16(tmp_path):
    typeface = bare(tmp_path, 8, 16)
    assert len({typeface.coverage(character) for character in BOXES + BLOCKS}) == 160


@pytest.mark.parametrize(
    ("character", "rows"),
    [
        ("╔", "..... .#### .#... .#.## .#.#."),
        ("╬", ".#.#. ##.## ..... ##.## .#.#."),
        ("╠", ".#.#. .#.## .#... .#.## .#.#."),
        ("╤", "..... ##### ..... ##### ..#.."),
        ("╒", "..... ..### ..#.. ..### ..#.."),
        ("╫", ".#.#. .#.#. ##### .#.#. .#.#."),
        ("┎", "..... ..... .#### .###. .###."),
        ("╭", "..... ..... ...## ..#.. ..#.."),
    ],
)
def test_junction_has_its_shape(tmp_path, character, rows):
    assert picture(bare(tmp_path, 5, 5), character) == rows.split()


def test_computed_lines_follow_the_lines_of_the_font(tmp_path):
    typeface = load(tmp_path, psf2({"│": [".##..."] * 4, "─": ["......", "######", "......", "......"]}))
    assert picture(typeface, "┌") == ["......", ".#####", ".##...", ".##..."]


def test_stand_in_for_a_box_character_gives_way_to_the_computed_one(tmp_path):
    typeface = load(tmp_path, psf2({"│║": ["..#.."] * 2}))
    assert picture(typeface, "║") == [".#.#."] * 2


@pytest.mark.parametrize(("character", "count"), [("╎", 2), ("┆", 3), ("┊", 4)])
def test_dashed_line_has_its_number_of_dashes(typeface, character, count):
    column = "".join("#" if "#" in row else " " for row in picture(typeface, character))
    assert len((column * 2).split()) == 2 * count


def test_diagonals_reach_the_corners(typeface):
    right, bottom = typeface.width - 1, typeface.height - 1
    assert {(0, 0), (right, bottom)} <= ink(typeface, "╲")
    assert {(right, 0), (0, bottom)} <= ink(typeface, "╱")
    assert ink(typeface, "╳") == ink(typeface, "╲") | ink(typeface, "╱")


def test_scan_lines_step_down_the_cell(typeface):
    tops = [picture(typeface, character).index("#" * typeface.width) for character in "⎺⎻─⎼⎽"]
    assert tops == sorted(set(tops))


@pytest.mark.parametrize("parts", ["▀▄", "▌▐", "▘▝▖▗", "▚▞", "▙▝", "▛▗", "▜▖", "▟▘", "░▓"])
def test_complementary_blocks_tile_the_cell(typeface, parts):
    pixels = [pixel for part in parts for pixel in ink(typeface, part)]
    assert len(pixels) == len(set(pixels)) == typeface.width * typeface.height


@pytest.mark.parametrize(
    ("series", "eighths"), [("▁▂▃▄▅▆▇█", range(1, 9)), ("▏▎▍▌▋▊▉█", range(1, 9)), ("░▒▓", [2, 4, 6])]
)
def test_blocks_cover_their_share_of_the_cell(tmp_path, series, eighths):
    typeface = bare(tmp_path, 8, 16)
    assert [len(ink(typeface, block)) for block in series] == [16 * share for share in eighths]
