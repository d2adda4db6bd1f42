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
        (PIPE, ">speed<", ">2*#(queue)<", "unsupported", "depends on the marking"),
        (PIPE, ">speed<", ">0,5<", "ambiguous", "decimal comma"),
        (PNPRO, 'type="EXP"', 'type="EXP" guard="#up > 1"', "unsupported", "guard="),
        (PNPRO, "I[20*wear]", "Erlang[2, 3]", "unsupported", "Erlang"),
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
    assert refusal(lambda: read(written.replace('version="1"', 'version="2"')))[0] == "version"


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
