import pytest

from fleet import WELD, clock, noise
from rainlake import RainlakeError
from rainlake.config.schema import Config
from rainlake.lake.config_file import load_config


def test_later_rules_override_key_by_key():
    config = Config(WELD + 'scale = 2\noffset = 1\n[[channels]]\nmatch = "a/x [kN]"\nscale = 3')
    found = [config.channel("a", name).assessment for name in ("x [kN]", "x k")]
    assert [(each.scale, each.offset) for each in found] == [(3, 1), (2, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WELD + "scal = 2", r"no. 1: unknown key 'scal'. Did you mean 'scale'"),
        (WELD.replace("log_c", "logc"), "curves.weld: unknown key 'logc'. Did you mean 'log_c'"),
        (WELD.replace("3.0", "-3.0"), "curves.weld.*m: .*greater than 0"),
        (WELD.replace('= "weld"', '= "weld2"'), "no curve 'weld2'. Did you mean 'weld'"),
        (WELD + 'scale = "2"', "scale: .*number"),
        (WELD + "scale = nan", "scale: .*finite"),
        (WELD + "scale = 0", "scale"),
        (WELD + "scale = 0,2", "line 9"),
        ("[[channels]]\nscale = 2", "needs a pattern"),
        ("[[channel]]", "Did you mean 'channels'"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(RainlakeError, match=f"^my.toml.*{message}"):
        Config(text, "my.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_what_windows_editors_save(tmp_path, encoding):
    (tmp_path / "c.toml").write_text(WELD + 'unit = "µm/m"', encoding=encoding, newline="\r\n")
    assert load_config(tmp_path / "c.toml").channel("a", "x").unit == "µm/m"


def test_a_pattern_that_matches_nothing_stops_the_run(fleet):
    fleet.put_days(clock(9), strain=noise(9))
    with pytest.raises(RainlakeError, match=r"'\*/strian' matches no .* Did you mean 'a/strain'"):
        fleet.run('[[channels]]\nmatch = "*/strian"')
    assert not fleet.stamps("cycles")
    assert fleet.run('[[channels]]\nmatch = "*/strian"\noptional = true').partitions == 1


def test_a_config_that_is_nested_too_deeply():
    with pytest.raises(RainlakeError, match="too deeply"):
        Config("a = " + "[" * 3000 + "]" * 3000)
