import pytest
from hypothesis import given, settings
from lxml import etree

import railkernel.dependability as dp
from railkernel.dependability.petri.compiled import compile_net
from railkernel.formats.dependability.petri.recognise import net_from, summarise_nets
from railkernel.formats.dependability.petri.writing import write_pnml
from tests.dependability.nets import machines, refusal
from tests.differential.nets import nets

PNML = """<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="n" type="ptnet">
<page id="outer">
<place id="p"><name><text>Gleis ä</text></name>\
<initialMarking><text> 2 </text></initialMarking></place>
<page id="inner"><referencePlace id="r" ref="p"/>
<transition id="t"/>
<arc id="a" source="r" target="t"><inscription><text>2</text></inscription></arc>
</page></page></net></pnml>"""
ARC = '<arc id="a" source="r" target="t">'

PIPE = """<pnml><net id="n" type="P/T net"><token id="Default" enabled="true"/>
<definition id="speed" expression="3.0" defType="real"/>
<place id="queue"><initialMarking><value>Default,0</value></initialMarking>
<capacity><value>2</value></capacity></place>
<transition id="come"><rate><value>speed</value></rate>\
<timed><value>true</value></timed></transition>
<transition id="go"><rate><value>1</value></rate><timed><value>true</value></timed>
<infiniteServer><value>true</value></infiniteServer></transition>
<arc id="a" source="come" target="queue"><inscription><value>Default,1</value></inscription></arc>
<arc id="b" source="queue" target="go"><type value="normal"/></arc></net></pnml>"""

PNPRO = """<project name="p" version="121"><gspn name="first"><nodes>
<template name="N" type="INTEGER" last-binding="2"/><constant name="wear" value="0.1"/>
<place name="up" marking="N" x="1" y="1"/><place name="down"/>
<transition name="fail" type="EXP" delay="wear"/>\
<transition name="mend" type="GEN" delay="I[20*wear]"/>
</nodes><edges>
<arc head="fail" tail="up" kind="INPUT"/><arc head="down" tail="fail" kind="OUTPUT"/>
<arc head="mend" tail="down" type="INPUT"/><arc head="up" tail="mend" kind="OUTPUT" mult="1"/>
</edges></gspn></project>"""


def read(text, name=None):
    return net_from(text.encode(), name)


def test_pages_and_references_are_flattened():
    net = net_from(PNML.encode("utf-16"))
    assert dp.fire(net) == {"Gleis ä": 2}
    assert dp.fire(net, "t") == {}
    assert dp.prove(net, 'p = "Gleis ä"')


@pytest.mark.parametrize(
    ("arc", "kind"),
    [
        (ARC + '<type value="inhibitor"/>', "unless"),
        (ARC + "<arctype><text>inhibitor</text></arctype>", "unless"),
        (ARC + "<type><text> Inhibition </text></type>", "unless"),
        (ARC.replace(">", ' type="inhibitor">'), "unless"),
        (ARC + '<type value="read"/>', "tests"),
        (ARC + '<toolspecific tool="other"><bend x="1"/></toolspecific>', "takes"),
    ],
)
def test_each_spelling_of_an_arc_is_read(arc, kind):
    assert read(PNML.replace(ARC, arc)).transitions["t"].links[0].kind == kind


def test_pipe_has_capacities_rate_parameters_and_servers():
    assert dp.solve(read(PIPE), dp.Steady("queue = 2")).value == pytest.approx(4.5 / 8.5)


def test_greatspn_has_infinite_servers_unless_it_says_otherwise():
    assert compile_net(read(PNPRO)) == compile_net(machines(2, 0.1, 2, delay="deterministic"))


@pytest.mark.parametrize(
    ("text", "old", "new", "code", "words"),
    [
        (
            PNML,
            ARC,
            ARC + '<type value="reset"/>',
            "unsupported",
            "line 6, <arc>: an arc of type 'reset'",
        ),
        (PNML, ARC, ARC + "<type/>", "unsupported", "an arc of type ''"),
        (PNML, ARC, ARC + "<inhibitor/>", "unsupported", "<inhibitor>"),
        (PNML, ARC, ARC.replace(">", ' weight="3">'), "unsupported", "weight='3'"),
        (
            PNML,
            ARC,
            ARC + '<toolspecific tool="x"><inhibitor/></toolspecific>',
            "unsupported",
            "inhib",
        ),
        (
            PNML,
            ARC,
            '<arc id="a" source="t" target="r" type="inhibitor">',
            "contradiction",
            "start at",
        ),
        (PNML, 'target="t"', 'target="p"', "bad-value", "a place and a transition"),
        (PNML, 'target="t"', 'target="u"', "unknown-name", "no place or transition u"),
        (PNML, 'ref="p"', 'ref="r"', "contradiction", "refers to itself"),
        (PNML, 'id="t"', 'id="p"', "duplicate", "id p"),
        (PNML, 'id="t"/', 'id="t"><condition/></transition', "unsupported", "<condition>"),
        (PNML, 'type="ptnet"', 'type="symmetricnet"', "unsupported", "symmetricnet"),
        (PNML, "</net>", '</net><net id="m"/>', "ambiguous", "2 nets: n, m"),
        (PNML, "pnml", "html", "unknown-format", "<html>"),
        (PIPE, "Default,0", "Default,0,Red,1", "unsupported", "coloured marking"),
        (PIPE, "<definition", '<token id="Red"/><definition', "unsupported", "several colours"),
        (PIPE, ">speed<", ">cap(queue)<", "unsupported", "no function cap"),
        (PIPE, ">speed<", ">0,5<", "ambiguous", "decimal comma"),
        (PNPRO, "I[20*wear]", "I[#up]", "unsupported", "depends on the marking"),
        (PNPRO, 'delay="wear"', 'delay="#up" nservers="2"', "ambiguous", "ignores nservers"),
        (PNPRO, 'delay="wear"', 'delay="#up / 2"', "ambiguous", "whole numbers or real ones"),
        (
            PIPE,
            "<capacity>",
            "<tagged><value>true</value></tagged><capacity>",
            "unsupported",
            "tag",
        ),
        (PNPRO, "I[20*wear]", "Pareto[2, 3]", "unsupported", "Pareto"),
        (PNPRO, 'name="down"', 'name="down" domain="C"', "unsupported", "domain="),
        (PNPRO, 'name="down"', 'name="down" type="CONTINUOUS"', "unsupported", "CONTINUOUS"),
        (PNPRO, 'type="INPUT"', 'type="RESET"', "unsupported", "RESET"),
        (PNPRO, 'type="INPUT"', "", "missing-field", "one kind"),
        (PNPRO, 'name="mend"', 'name="up"', "duplicate", "up"),
    ],
    ids=lambda it: it[:24],
)
def test_what_is_not_read_is_refused_by_name(text, old, new, code, words):
    found, message = refusal(lambda: read(text.replace(old, new)))
    assert found == code
    assert words in message


@settings(max_examples=40)
@given(nets())
def test_a_written_net_is_read_back_as_the_same(net):
    assert compile_net(net_from(write_pnml(net))) == compile_net(net)


def test_parameters_survive_and_a_foreign_edit_does_not_go_unnoticed():
    written = write_pnml(machines(2, "repair / (4 + 6)")).decode()
    assert compile_net(read(written).with_parameters(count=5, repair=2)) == compile_net(
        machines(5, 0.2, 2)
    )
    assert refusal(lambda: read(written.replace("<text>2<", "<text>3<")))[0] == "contradiction"
    assert refusal(lambda: read(written.replace('version="1"', 'version="3"')))[0] == "version"


def test_names_stay_text(tmp_path):
    net, name = dp.Net("<b>"), '</text><script>"$x$" & \\'
    net.weibull(name, 1, 2, takes=net.place(name, 1), unless={name: 2})
    for suffix in ("pnml", "svg", "dot"):
        dp.write_net(net, tmp_path / f"net.{suffix}")
    assert compile_net(dp.read_net(tmp_path / "net.pnml")) == compile_net(net)
    assert not etree.parse(tmp_path / "net.svg").findall(".//{*}script")
    assert r'\"$x$\" &amp; \\"' in (tmp_path / "net.dot").read_text()


def test_a_file_is_summarised_for_inspect():
    second = '<gspn name="second"><nodes><color-class name="C"/></nodes></gspn></project>'
    summary = summarise_nets(PNPRO.replace("</project>", second).encode())
    first, refused = summary["nets"]
    assert (summary["format"], first["places"], first["arcs"]) == ("PNPRO", 2, 4)
    assert "<color-class> is not supported" in refused["problems"][0]
    assert [summarise_nets(it.encode())["format"] for it in (PNML, PIPE)] == ["PNML", "PIPE"]
    assert summarise_nets(b"<plan/>") is summarise_nets(b"{}") is None


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (PNPRO, 'type="EXP"', 'type="EXP" height="2.0" width="0.9" text-size="HEADER3"'),
        (PIPE, "<capacity>", "<tagged><value>false</value></tagged><capacity>"),
        (PIPE, "<value>2</value></capacity>", "<value>Default,2</value></capacity>"),
    ],
    ids=["sizes", "untagged", "storm"],
)
def test_labels_without_meaning_change_nothing(text, old, new):
    assert old in text
    assert compile_net(read(text.replace(old, new))) == compile_net(read(text))


@pytest.mark.parametrize(
    ("start", "tool"),
    [
        ('<net xmlns="http://pdv.cs.tu-berlin.de/TimeNET/schema/eDSPN"/>', "TimeNET"),
        ('<tpn-editor xmlns="http://www.oris-tool.org"/>', "ORIS"),
    ],
)
def test_the_files_of_other_tools_are_named(start, tool):
    assert f"a net of {tool}" in refusal(lambda: read(start))[1]


@pytest.mark.parametrize(
    ("marking", "tokens"),
    [
        ("7 / N", 3),
        ("7 / N * N", 6),
        ("5 + -7 / N", 2),
        ("Floor[7 / 2.0 * N]", 7),
        ("Max[N, 1]", 2),
    ],
)
def test_greatspn_divides_whole_numbers_as_such(marking, tokens):
    net = read(PNPRO.replace('marking="N"', f'marking="{marking}"').replace('"0.1"', '"1 / N"'))
    assert dp.fire(net) == {"up": tokens}
    assert compile_net(net).timings[0].values[0] == 0.5


def test_greatspns_guards_varying_amounts_and_stages_are_read():
    text = PNPRO.replace('delay="wear"', 'delay="If[#up > 1, wear, 3]" guard="#down / 2 == 0"')
    text = text.replace("I[20*wear]", "Erlang[1.5, 3]").replace('mult="1"', 'mult="#down"')
    net = read(text.replace('type="INPUT"', 'type="INPUT" mult="Max[#down, 1]"'))
    assert dp.fire(net, "fail", "fail", "mend") == {"up": 2}
    assert dp.enabled(net, {"up": 1, "down": 2}) == ("mend",)
    second_first = 1 - (1.5 / 4.5) ** 3
    expected = (1 / 0.1 + second_first / 3) / second_first
    assert dp.solve(net, dp.MeanTimeTo("up = 0")).value == pytest.approx(expected)


@pytest.mark.parametrize("servers", ["", ' nservers="Infinite"', ' nservers="1"'])
def test_greatspn_gives_a_varying_rate_one_server(servers):
    net = read(PNPRO.replace('delay="wear"', f'delay="wear * #up"{servers}'))
    assert dp.solve(net, dp.MeanTimeTo("down")).value == pytest.approx(1 / 0.2)


@pytest.mark.parametrize(
    ("weight", "tokens", "left"),
    [
        ("#(queue)", 0, None),
        ("#(queue)", 3, 0),
        ("0.5 * #(queue)", 3, 2),
        ("3/2", 1, None),
        ("3/2", 2, 1),
    ],
)
def test_an_input_arc_of_pipe_needs_a_token_and_its_uncut_weight(weight, tokens, left):
    inscription = f"<inscription><value>Default,{weight}</value></inscription>"
    text = PIPE.replace('<type value="normal"/>', inscription).replace("<value>2<", "<value>0<")
    net = read(text.replace("Default,0<", f"Default,{tokens}<"))
    assert ("go" in dp.enabled(net)) == (left is not None)
    if left is not None:
        assert dp.fire(net, "go").get("queue", 0) == left


def test_pipe_has_functional_rates_and_cuts_weights_off():
    net = read(PIPE.replace(">speed<", ">1 + #(queue)<").replace("Default,1<", "Default,3/2<"))
    assert dp.solve(net, dp.Steady("queue")).value == pytest.approx(1)


def test_only_new_features_get_a_new_version(tmp_path):
    net = machines()
    dp.write_net(net, path := tmp_path / "net.pnml")
    assert 'version="2"' not in path.read_text()
    net.exponential("more", "down", gives={"up": "down"}, guard="up < 3")
    dp.write_net(net, path)
    assert path.read_text().count('version="2"') == 2
