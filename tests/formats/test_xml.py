import pytest

from railkernel import InputError
from railkernel.formats.parsing.text import is_xml
from railkernel.formats.parsing.xml import place_of, read_xml

TEXT = '<?xml version="1.0" encoding="{}"?>\r\n<a>\r\n<b name="Köln"/></a>'


@pytest.mark.parametrize("declared", ["UTF-8", "ISO-8859-1", "UTF-16"])
@pytest.mark.parametrize("saved", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_declaration_left_from_another_encoding_does_no_harm(declared, saved):
    data = TEXT.format(declared).encode(saved)
    (child,) = read_xml(data)
    assert (is_xml(data), child.get("name"), place_of(child)) == (True, "Köln", "line 3, <b>")


def test_a_rarer_encoding_is_taken_at_its_word():
    data = TEXT.format("ISO-8859-2").replace("Köln", "Győr").encode("iso-8859-2")
    assert read_xml(data)[0].get("name") == "Győr"


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "unknown-format"),
        (b"<a><b></a>", "syntax"),
        (b'<!DOCTYPE a [<!ENTITY e "x">]><a b="&e;"/>', "syntax"),
        (b'<!DOCTYPE a SYSTEM "absent.dtd"><a>&e;</a>', "syntax"),
        (b"<a>" * 300 + b"</a>" * 300, "limit"),
        (TEXT.format("no-such").encode(), "encoding"),
    ],
)
def test_refusals(data, code):
    with pytest.raises(InputError) as raised:
        read_xml(data)
    assert raised.value.problems[0].code == code
