"""Deep nesting, long keys and too many keys are refused briefly, in every file that is read."""

import json
import shutil
import tomllib
import zlib

import msgpack
import pytest
from flights import BARE, command

import fsw
import sil
from fsw.support.limits import check_toml
from sil.environment.table_file import read_table
from sil.files.layers import typed_dispersion, typed_setting
from sil.loading.loader import load
from sil.testing import baseline

DEEP, LONG, MANY = "nested too deeply", "the limit is 256", "too many keys"
DOTTED = "a." * 20_000 + "a"
TEXTS = {
    "dotted key": (f"{DOTTED} = 1", DEEP),
    "no value": (DOTTED, DEEP),
    "header": (f"[{DOTTED}]", DEEP),
    "quoted header": ("[[" + '"a" . ' * 20_000 + "a]]", DEEP),
    "inline key": (f"a = {{ {DOTTED} = 1 }}", DEEP),
    "arrays": ("a = " + "[" * 20_000, DEEP),
    "tables": ("a = " + "{ a = " * 20_000, DEEP),
    "key and arrays": ("a." * 10 + "a = " + "[" * 10 + "1" + "]" * 10, DEEP),
    "long key": ("k" * 500_000 + " = 1", LONG),
    "long removal": (f'remove = ["{DOTTED}"]', LONG),
    "long dispersion": (f'dispersions."{DOTTED}" = "percent(1)"', LONG),
    "deep dispersion": (f'dispersions.seed = "choice({{ {DOTTED} = 1 }})"', DEEP),
    "many keys": ("a = {" + ",".join(f"k{n}=1" for n in range(90_000)) + "}", MANY),
    "long type": (f'tasks.a.type = "{"k" * 500_000}"', "unknown type"),
}


def refusal(call, *arguments, **options):
    with pytest.raises((sil.InputError, fsw.LogError, fsw.CoreError)) as caught:
        call(*arguments, **options)
    assert len(str(caught.value)) < 2000
    return str(caught.value)


@pytest.mark.parametrize("case", TEXTS)
def test_a_scenario_is_refused_at_its_line_even_if_another_extends_it(case, tmp_path):
    text, cause = TEXTS[case]
    (tmp_path / "base.toml").write_text(f'format = 1\nextends = "{BARE}"\n{text}\n')
    (tmp_path / "child.toml").write_text('format = 1\nextends = "base.toml"\n')
    message = refusal(load, str(tmp_path / "child.toml"))
    assert message.startswith(f"{tmp_path / 'base.toml'}:3: ")
    assert cause in message


def test_dots_and_brackets_in_strings_and_comments_do_not_count():
    noise = "a." * 50 + "[{" * 50
    text = f"""a = "\\" {noise}"  # {noise}
b = '{noise}\\'
c = \"\"\"\\\n"" {noise} \\\"\"\" {noise}\"\"\"\"
d = '''\n'' {noise}''''
"e.{noise}" = [{"[1.5, 2.5], " * 50_000}]
"""
    assert len(tomllib.loads(text)) == 5
    check_toml(text)


def test_the_other_toml_files_have_the_same_limits(tmp_path):
    (path := tmp_path / "deep.toml").write_text(f"format = 1\n{DOTTED} = 1\n")
    expected = f"{path}:2: {DEEP}"
    assert refusal(baseline.differences, path, {}).startswith(expected)
    assert refusal(baseline.update, path, {}).startswith(expected)
    assert refusal(read_table, str(path)).startswith(expected)
    assert command("hil", "run", path, status=2).stderr.startswith(expected)
    copying = "new", tmp_path / "copy.toml", "--from", path
    assert command("sil", *copying, status=2).stderr.startswith(expected)


def nested_lists(depth):
    value = [1]
    for _ in range(depth):
        value = [value]
    return value


def test_settings_have_the_same_limits():
    assert DEEP in refusal(typed_setting, f"{DOTTED}=1")
    assert DEEP in refusal(typed_setting, f"body={{{DOTTED}=1}}")
    assert DEEP in refusal(typed_setting, "body=" + "[" * 20_000)
    assert LONG in refusal(typed_setting, "k" * 100_000 + "=1")
    assert LONG in refusal(typed_dispersion, f"{DOTTED}=percent(1)")
    assert DEEP in refusal(sil.run, BARE, settings={"seed": nested_lists(5000)})
    assert typed_setting(f"description={DOTTED}").data == {"description": DOTTED}
    done = command("fsw", "replay", "run", "--set", "a.b=" + "[" * 20_000, status=2)
    assert DEEP in done.stderr


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    return sil.run(BARE, out=tmp_path_factory.mktemp("bare")).folder


STORED = [(nested_lists(200), DEEP), ({"k" * 500_000: 1}, LONG)]


@pytest.mark.parametrize(("value", "cause"), STORED, ids=["deep", "long"])
def test_a_summary_and_a_log_have_limits_too(flown, tmp_path, value, cause):
    run = sil.Run(shutil.copytree(flown, tmp_path / "run"))
    summary, log = run.folder / "summary.json", run.folder / "flight.log"
    summary.write_text(json.dumps(sil.Run(flown).summary | {"extra": value}))
    assert refusal(lambda: run.summary).startswith(f"{summary}: cannot be read: extra")
    assert cause in refusal(lambda: run.summary)
    summary.write_text("[" * 200_000)
    assert DEEP in refusal(lambda: run.summary)

    body = msgpack.packb(["header", {"about": {"extra": value}, "topics": {}}])
    log.write_bytes(msgpack.packb(["stationkeep-log", 1]) + msgpack.packb([zlib.crc32(body), body]))
    assert refusal(lambda: run.log).startswith(f"{log}: ")
    assert cause in refusal(lambda: run.log)
