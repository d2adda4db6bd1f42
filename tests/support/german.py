"""Small XML-ISS, XML-KSS and PlanPro documents, as text that a test can edit."""

import io
import zipfile

DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'


def tags(**children):
    return "".join(f"<{name}>{text}</{name}>" for name, text in children.items())


def node(kind, number, km, more="", **children):
    return f"<{kind}>{tags(ID=number, Kilometrierung=km, **children)}{more}</{kind}>\n"


def refer(**targets):
    return "".join(f'<{name} ID="{number}"/>' for name, number in targets.items())


def path(name, course="", **targets):
    rest = tags(Attribute="<Elektrifiziert/>", Verlauf=course)
    return tags(Betriebsstellenfahrweg=tags(Name=name) + refer(**targets) + rest) + "\n"


def point(name, sections, paths):
    listed = (
        tags(Spurplanabschnitt=tags(Strecke=1, Spurplanknoten="".join(it))) for it in sections
    )
    parts = {"Spurplanabschnitte": "".join(listed), "Betriebsstellenfahrwege": "".join(paths)}
    return tags(Spurplanbetriebsstelle=tags(Betriebsstelle=name, **parts))


def border(number, km, partner):
    return node("Betriebsstellengrenze", number, km, PartnerBtrst=partner, Gleiskennzeichen=1)


POINTS = {
    "XA": point(
        "XA",
        [
            [
                node("Prellbock", 1, "0,000"),
                node("HalteplatzRzRechtsF", 2, "0,100", Name="1", Laenge=300),
                node("HalteplatzRzLinksS", 3, "0,400", Name="1", Laenge=300),
                node("HauptsignalS", 4, "0,500", Name="N1"),
                node("GeschwZulaessigS", 5, "0,600", Geschw=80),
                node("SignalZugschlussstelleS", 6, "0,700"),
                node("HauptsignalF", 7, "1,500", Name="F"),
                border(8, "2,000", "XB"),
            ]
        ],
        [
            path("out", Anfang=1, Ende=8, Reisezughalt=3),
            path("in", Anfang=8, Ende=1, Reisezughalt=2),
        ],
    ),
    "XB": point(
        "XB",
        [[border(11, "2,000", "XA"), node("Neigung", 12, "2,500"), border(13, "3,000", "XC")]],
        [path("up", Anfang=11, Ende=13), path("down", Anfang=13, Ende=11)],
    ),
    "XC": point(
        "XC",
        [
            [
                border(21, "3,000", "XB"),
                node("HauptsignalS", 22, "3,500", Name="Süd"),
                node("FstrZugschlussstelleS", 23, "3,700"),
                node("Weichenanfang", 24, "4,000", refer(Stamm=31, Abzweig=41)),
            ],
            [
                node("Weichenstamm", 31, "4,000", refer(Partner=24)),
                node("HauptsignalF", 32, "4,100", Name="P1"),
                node("HalteplatzRzRechtsF", 33, "4,200", Name="1", Laenge=300),
                node("HalteplatzRzLinksS", 34, "4,500", Name="1", Laenge="250,5"),
                node("Prellbock", 35, "4,6+0,05"),
            ],
            [
                node("WeichenabzweigLinks", 41, "4,000", refer(Partner=24)),
                node("HalteplatzRzLinksS", 42, "4,300", Name="2", Laenge=100),
                node("HalteplatzGzS", 43, "4,700", Name="2 Gz"),
                node("Prellbock", 44, "4,800"),
            ],
        ],
        [
            path("to 1", "<Stamm/>", Anfang=21, Ende=35, Reisezughalt=34),
            path("to 2", "<Abzweig/>", Anfang=21, Ende=44, Reisezughalt=42, Gueterzughalt=43),
            path("from 1", "<Stamm/>", Anfang=35, Ende=21, Reisezughalt=33),
        ],
    ),
}
MASTER_DATA = """<Stammdaten>
<Standardwerte><Streckenklasse>D4</Streckenklasse>
<ZulaessigeOrtsfesteGeschwindigkeit Einheit="km/h">160</ZulaessigeOrtsfesteGeschwindigkeit>
</Standardwerte>
<Triebfahrzeugbaureihe><Nr>425</Nr><Triebfahrzeugbaureihenvariante><Variante>1</Variante>
<EigenGewicht Einheit="t">114</EigenGewicht><LaengeUeberPuffer>67,5</LaengeUeberPuffer>
<ZulaessigeGeschwindigkeit>140</ZulaessigeGeschwindigkeit>
<PunktfoermigeZugbeeinflussung>Ja</PunktfoermigeZugbeeinflussung>
<Stromart Schluessel="1">Wechselstrom 16,7 Hz,15kV</Stromart>
</Triebfahrzeugbaureihenvariante></Triebfahrzeugbaureihe></Stammdaten>"""


def iss(points=POINTS):
    """The files of a folder: XA, XB without a signal, and XC with two tracks."""
    listed = "".join(tags(Datei=tags(Name=it)) for it in ("Stammdaten.xml", "Spurplan.xml"))
    return {
        "Index.xml": DECLARATION + tags(XmlIssIndex=tags(Dateien=listed)),
        "Stammdaten.xml": DECLARATION + tags(XmlIssDaten=MASTER_DATA),
        "Spurplan.xml": DECLARATION + tags(XmlIssDaten="".join(map(POINTS.get, points))),
    }


KSS = (
    DECLARATION
    + """<KSS><railml><timetable><train trainNumber="100/0" trainStatus="freig"><constructionTrain>
<trainNumber><mainNumber>100</mainNumber><subNumber>0</subNumber></trainNumber>
<characteristic><tractionUnits><tractionUnit><tractionUnitDesignSeries>
<designSeries>425</designSeries><variante>1</variante>
</tractionUnitDesignSeries></tractionUnit></tractionUnits>
<trainsetLength>0.0</trainsetLength><totalLength>0.0</totalLength><totalWeight>114.0</totalWeight>
<trainClass>NRz</trainClass><relevantStopPositionMode>R</relevantStopPositionMode></characteristic>
<services><service startDate="2027-03-01" endDate="2027-03-07" bitMask="1101100">
<operatingDay operatingCode="1111100" dayType="regularday"/></service></services>
<sequence><sequenceServicePoints>
<sequenceServicePoint><servicePoint>XA</servicePoint><trackSystem>out</trackSystem>
<departure><time>23:58:30.00</time></departure>
<publishedDeparture><time>23:57:00.00</time></publishedDeparture><stopMode>H</stopMode>
</sequenceServicePoint>
<sequenceServicePoint><servicePoint>XB</servicePoint><trackSystem>up</trackSystem>
</sequenceServicePoint>
<sequenceServicePoint><servicePoint>XC</servicePoint><trackSystem>to 1</trackSystem>
<arrival><time>00:04:00.00</time><nightLeap>true</nightLeap></arrival><stopMode>H</stopMode>
</sequenceServicePoint>
</sequenceServicePoints></sequence></constructionTrain></train></timetable></railml></KSS>"""
)


def values(**children):
    return tags(**{name: tags(Wert=text) for name, text in children.items()})


def thing(kind, key, *parts):
    return f"<{kind}>{values(Identitaet=key)}{''.join(parts)}</{kind}>\n"


def over(*extents):
    fields = (values(Begrenzung_A=a, Begrenzung_B=b, ID_TOP_Kante=it) for it, a, b in extents)
    return "".join(tags(Bereich_Objekt_Teilbereich=it) for it in fields)


def edge(key, length, a, leg_a, b, leg_b):
    general = values(TOP_Anschluss_A=leg_a, TOP_Anschluss_B=leg_b, TOP_Laenge=length)
    nodes = values(ID_TOP_Knoten_A=a, ID_TOP_Knoten_B=b)
    return thing("TOP_Kante", key, nodes, tags(TOP_Kante_Allg=general))


def signal(key, track, offset, way):
    at = values(Abstand=offset, ID_TOP_Kante=track, Wirkrichtung=way)
    label = values(Bezeichnung_Tabelle=key)
    return thing("Signal", key, tags(Punkt_Objekt_TOP_Kante=at, Bezeichnung=label))


def way(key, start, target, *extents):
    fields = values(Fstr_V_Hg=100, ID_Start=start, ID_Ziel=target)
    return thing("Fstr_Fahrweg", key, over(*extents), fields)


def planpro(version="1.10.0.1"):
    """From signal A over a switch to N1 at a platform, or to N2. Edge E2 runs the other way."""
    overlap = tags(Fstr_Zug_DWeg=values(ID_Fstr_DWeg="D"))
    automatic = values(Automatische_Einstellung="ZL")
    start = [
        edge("E0", "1000.000", "K0", "Ende", "K1", "Spitze"),
        edge("E1", "600.000", "K1", "Links", "K2", "Ende"),
        signal("A", "E0", "700.000", "in"),
        signal("N1", "E1", "500.000", "in"),
        way("W1", "A", "N1", ("E1", "0.000", "500.020"), ("E0", "700.004", "1000.000")),
        way("WD", "N1", "", ("E1", "500.000", "550.000")),
        thing("Fstr_DWeg", "D", values(ID_Fstr_Fahrweg="WD")),
        thing(
            "Fstr_Zug_Rangier",
            "Z1",
            values(ID_Fstr_Fahrweg="W1"),
            tags(Fstr_Zug=automatic + overlap),
        ),
        thing("Fstr_Zug_Rangier", "R1", values(ID_Fstr_Fahrweg="W1"), tags(Fstr_Rangier="")),
        thing(
            "Gleis_Lichtraum",
            "L",
            over(("E0", 0, 1000), ("E1", 0, 640)),
            values(Lichtraumprofil="G2"),
        ),
        thing(
            "Gleis_Abschnitt",
            "G",
            over(("E1", 50, 500)),
            tags(Bezeichnung=values(Bezeichnung_Tabelle="G1")),
        ),
        thing(
            "Gleis_Bezeichnung",
            "B",
            over(("E1", 0, 600)),
            tags(Bezeichnung=values(Bez_Gleis_Bezeichnung=1)),
        ),
        thing(
            "Bahnsteig_Kante",
            "P",
            over(("E1", 200, 410)),
            tags(Bahnsteig_Kante_Allg=values(Systemhoehe="55_cm")),
        ),
    ]
    added = [
        edge("E2", "600.000", "K3", "Ende", "K1", "Rechts"),
        signal("N2", "E2", "100.000", "gegen"),
        way("W2", "A", "N2", ("E0", "700.000", "1000.000"), ("E2", "100.000", "600.000")),
        thing("Fstr_Zug_Rangier", "Z2", values(ID_Fstr_Fahrweg="W2"), tags(Fstr_Zug="")),
    ]
    states = {
        "LST_Zustand_Start": tags(Container="".join(start)),
        "LST_Zustand_Ziel": tags(Container="".join(start + added)),
    }
    body = tags(Ausgabe_Fachdaten=tags(**states)) + values(Fuehrende_Oertlichkeit="XP")
    space = f'xmlns:p="http://www.plan-pro.org/modell/PlanPro/{version}"'
    return f"<p:PlanPro_Schnittstelle {space}>{body}</p:PlanPro_Schnittstelle>"


def encoded(files, old=None, new=None):
    assert old is None or any(old in it for it in files.values())
    edit = (lambda text: text) if old is None else (lambda text: text.replace(old, new, 1))
    return {name: edit(text).encode("latin-1") for name, text in files.items()}


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def saved(folder, files):
    folder.mkdir(exist_ok=True)
    for name, data in encoded(files).items():
        (folder / name).write_bytes(data)
    return folder
