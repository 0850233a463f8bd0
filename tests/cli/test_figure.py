"""`phylobcg figure`: its files, and what it refuses."""

import json
import re
import shutil
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from PIL import Image

import phylobcg
from tests.networks import AWKWARD_NAMES, make_network
from tests.render.printed.folders import generated_folder


@pytest.fixture
def folder(tmp_path):
    return generated_folder(tmp_path / "fit", 12, 8)


@pytest.mark.parametrize("suffix", ["pdf", "svg", "PNG"])
def test_a_folder_gives_the_same_bytes_anywhere(command, folder, tmp_path, monkeypatch, suffix):
    out = tmp_path / "new" / f"network.{suffix}"
    code, printed, _ = command("figure", str(folder), "--out", str(out), "--width", "85")
    assert code == 0 and re.fullmatch(r"Wrote .*, to be printed at 85 x \d+ mm.\n", printed)

    first, moved = out.read_bytes(), shutil.move(folder, tmp_path / "moved")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with mpl.rc_context({"savefig.bbox": "tight", "font.weight": "bold", "pdf.fonttype": 3}):
        phylobcg.figure(moved, out, width=85)
    assert out.read_bytes() == first


def test_text_stays_text_and_the_width_is_as_asked(tmp_path):
    make_network(9, names=(*AWKWARD_NAMES, "bell\a"), tree=False).at_fdr(0.7).write(tmp_path)
    for suffix in ("svg", "pdf", "png"):
        phylobcg.figure(tmp_path, tmp_path / f"a.{suffix}", width=127)
    svg = ElementTree.parse(tmp_path / "a.svg").getroot()
    texts = {text.text for text in svg.findall(".//{*}text")}
    assert {name.replace("\t", " ") for name in AWKWARD_NAMES} | {r"bell\x07"} <= texts
    assert svg.get("width") == "360pt" and b"ours" not in (tmp_path / "a.svg").read_bytes()
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/MediaBox [ 0 0 360 " in pdf
    with Image.open(tmp_path / "a.png") as image:
        assert image.width == 3000 and image.info["dpi"][0] == pytest.approx(600, abs=0.01)


def test_letters_that_the_font_lacks_are_named_once(command, tmp_path):
    make_network(4, names=("乳酸菌",)).at_fdr(0.9).write(tmp_path)
    code, _, errors = command("figure", str(tmp_path), "--out", str(tmp_path / "a.pdf"))
    assert code == 0 and errors.count("\n") == 1 and "the font has no 乳菌酸" in errors


@pytest.mark.parametrize("linked", [False, True])
def test_no_other_file_is_replaced(command, folder, tmp_path, linked):
    out, nodes = tmp_path / "paper.pdf", (folder / "nodes.tsv").read_bytes()
    out.symlink_to(folder / "nodes.tsv") if linked else out.write_bytes(nodes)
    code, _, errors = command("figure", str(folder), "--out", str(out))
    assert code == 2 and "Move it" in errors and out.read_bytes() == nodes


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--out a.tsv", "End it in .pdf, .svg or .png"),
        ("--width 3.5", "--width: 3.5 cannot be used. Give millimetres"),
        ("--fdr 5", "--fdr: 5.0 cannot be used"),
        ("--layer both", "Give direct or cooccurrence"),
        ("--layer cooccurrence", "has no cooccurrence.tsv. Run the fit again"),
        ("--colour-by module", "have no module. Run the fit again"),
        ("--colour-by diet", "Choose from community, genus or none"),
        ("--plot differences", "Give a folder of `phylobcg compare`"),
    ],
)
def test_a_flag_that_cannot_be_met_is_refused(command, folder, monkeypatch, flags, message):
    monkeypatch.chdir(folder)
    code, _, errors = command("figure", ".", "--out", "a.pdf", *flags.split())
    assert code == 2 and message in errors and not list(folder.glob("a.*"))


def test_a_baseline_takes_no_fdr(tmp_path):
    make_network(method="spring").write(tmp_path)
    with pytest.raises(phylobcg.InputError, match="gives no FDR"):
        phylobcg.figure(tmp_path, fdr=0.1)


@pytest.mark.parametrize(
    ("place", "message"),
    [("..", "such as .*fit"), ("edges.tsv", "is a file"), ("absent", "no such folder")],
)
def test_a_path_that_is_no_result_is_refused(folder, place, message):
    with pytest.raises(phylobcg.InputError, match=message):
        phylobcg.figure(folder / place)


@pytest.mark.parametrize(
    ("name", "edit", "message"),
    [
        ("summary.json", lambda text: text[:40], "cut short"),
        ("summary.json", lambda _: "[]", "not written by phylobcg"),
        ("summary.json", lambda t: json.dumps(json.loads(t) | {"format_version": 2}), "Upgrade"),
        ("edges.tsv", lambda text: text[: text.rindex("Otu000010\t")], "has 65 pairs"),
        ("edges.tsv", lambda text: text.replace("\t", ","), "no column 'source'"),
        ("edges.tsv", lambda text: text.replace("0.", "0,"), "partial_correlation: '-?0,"),
        ("edges.tsv", lambda text: text.replace("FALSE", "no", 1), r"row \d, selected: 'no'"),
        ("edges.tsv", lambda text: text.replace("Otu0", "X"), "not among the taxa"),
        ("nodes.tsv", lambda text: text.replace("Otu000001", "Otu000000"), "listed twice"),
        ("nodes.tsv", lambda _: "", "is no table"),
    ],
)
def test_a_damaged_file_is_named(folder, name, edit, message):
    (folder / name).write_text(edit((folder / name).read_text()))
    with pytest.raises(phylobcg.InputError, match=f"{name}.*{message}"):
        phylobcg.figure(folder)


def test_tables_of_an_earlier_release_or_saved_by_a_spreadsheet_draw_the_same(folder):
    phylobcg.figure(folder, folder / "before.svg")
    for file in folder.glob("*.tsv"):
        text = file.read_text().replace("TRUE", "true").replace("FALSE", "false")
        file.write_text(text, encoding="utf-8-sig", newline="\r\n")
    phylobcg.figure(folder, folder / "after.svg")
    assert (folder / "after.svg").read_text() == (folder / "before.svg").read_text()
