"""Every element of XML-ISS, and what becomes of it."""

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant, under, unread

_SPEED = "Geschw Laenge Wirkungsort Zugbeeinflussung"
_SPEEDS = "GeschwZulaessig[SF] Punktgeschw[SF]"
_RESTRICTION = "Betriebsstellenfahrweg.GeschwBeschraenkungen.GeschwBeschraenkung"
_SIGNALS = "Hauptsignal[SF] Vorsignal[SF] Schutzsignal[SF]"
_JOINTS = (
    "Weichenanfang Weichenstamm WeichenabzweigLinks WeichenabzweigRechts Streckenwechsel[01] "
    "KmSprungAnfang KmSprungEnde "
    + "".join(
        f"{kind}{end}{side} "
        for kind in ("Kreuzung", "Kreuzungsweiche")
        for end in ("Anfang", "Ende")
        for side in ("Links", "Rechts")
    )
)
_LINKS = (
    "Stamm Abzweig Partner Partnerknoten NachbarGeradeaus NachbarAbzweig HauptknotenAnfang "
    "HauptknotenEnde NameAnfang NameEnde"
)
_VARIANT = "Triebfahrzeugbaureihenvariante"
_EQUIPMENT = f"{_VARIANT}.Stromartausruestungen.Stromartausruestung"

ISS = Fields(
    (USED, under("**", "ID Kilometrierung Name @ID @Einheit @Schluessel")),
    (USED, "XmlIssIndex.Dateien.Datei XmlIssDaten.Spurplanbetriebsstellen"),
    (USED, under("XmlIssDaten.Stammdaten", "Standardwerte Triebfahrzeugbaureihen")),
    (
        USED,
        under(
            "XmlIssDaten.Stammdaten.Standardwerte",
            "Streckenklasse ZulaessigeOrtsfesteGeschwindigkeit Fahrstrassenbildezeit",
        ),
    ),
    (USED, under("Spurplanbetriebsstelle", "Betriebsstelle Spurplanabschnitte")),
    (USED, "Spurplanbetriebsstelle.Betriebsstellenfahrwege Spurplanabschnitt.Strecke"),
    (USED, "Prellbock Gleisende Fahrzeitmesspunkt Fahrzeitmesspunkt[SF] " + under(_JOINTS, _LINKS)),
    (USED, under("Betriebsstellengrenze", "PartnerBtrst Gleiskennzeichen")),
    (USED, under(_SIGNALS, "AnzahlVSigBisRelevant DwegAufloesezeit FstrBildezeit")),
    (USED, under("FstrZugschlussstelle[SF] SignalZugschlussstelle[SF]", "FstrAufloesezeit")),
    (USED, under("HalteplatzRz*[SF] HalteplatzGz[SF]", "Laenge BezeichnerBetrieb")),
    (USED, under(_SPEEDS, _SPEED) + under("Neigung", "Steigend Fallend")),
    (USED, under(_RESTRICTION, f"Knoten {_SPEED}")),
    (
        USED,
        under(
            "Betriebsstellenfahrweg",
            "Anfang Ende Reisezughalt Gueterzughalt Verlauf.Stamm Verlauf.Abzweig "
            "EntfallendeKnoten.EntfallenderKnoten Attribute.Elektrifiziert",
        ),
    ),
    (USED, under("Triebfahrzeugbaureihe", "Nr Triebfahrzeugbaureihenvarianten")),
    (
        USED,
        under(
            _VARIANT,
            "Variante EigenGewicht LaengeUeberPuffer ZulaessigeGeschwindigkeit MasseZuschlag "
            "Laufwiderstandsfaktor[123] Stromart PunktfoermigeZugbeeinflussung "
            "LinienfoermigeZugbeeinflussung",
        ),
    ),
    (USED, f"{_EQUIPMENT}.Stromart"),
    (
        USED,
        under(
            f"{_EQUIPMENT}.Zugkraftfaktoren.Zugkraftfaktor",
            "Faktor[123] GeschwindigkeitVon GeschwindigkeitBis",
        ),
    ),
    (
        unread("the speed is for certain trains only", ""),
        under(_SPEEDS + " " + _RESTRICTION, "Besonderheiten"),
    ),
    (
        unread("running times do not count it", ""),
        "Zwangshalt[SF] Tunnel Betriebsstellenfahrweg.Attribute.AusDurchfahrt40",
    ),
    (
        unread("it may change the category of track far from it", "line_category", times=False),
        "Streckenklasse",
    ),
    (
        unread("it describes whole lines", "line_category protection", times=False),
        "XmlIssDaten.Ordnungsrahmen*",
    ),
    (
        unread("the path runs against the signalled direction", "closed"),
        "Betriebsstellenfahrweg.Attribute.Falschfahrt",
    ),
    (
        irrelevant("a label, or a note on where the data comes from"),
        under("**", "ExterneID LetzteAenderung @Typ @Kategorie BezeichnerExtern BZBezeichner")
        + under("**", "Oberflaechenbezeichner Berechnet Kommentar")
        + under("XmlIssDaten XmlIssIndex", "Ersteller Erstellzeitpunkt Indexdatei Werkzeug*")
        + under(_SIGNALS, "Signalart")
        + under("Triebfahrzeugbaureihe", "Eisenbahnunternehmen TriebfahrzeugBaureiheTyp")
        + f"{_VARIANT}.Bezeichnung XmlIssIndex.Dateien.Datei.Pruefsumme Gleisbezeichnung",
    ),
    (
        irrelevant("the register, and not the file, says when data is in force"),
        under("XmlIssDaten XmlIssIndex", "*Version"),
    ),
    (irrelevant("it only draws the track"), "**.Bildkoordinaten Bildpunkt"),
    (
        irrelevant("a list of codes, which counts only where an object refers to it"),
        "XmlIssDaten.Stammdaten.*",
    ),
    (irrelevant("it neither bars nor slows a train"), "Bahnuebergang Zugang Warnfeld"),
    (
        irrelevant("the distant signals themselves are read"),
        "Bremsweg[SF] XmlIssDaten.Stammdaten.Standardwerte.BremswegArt",
    ),
    (
        irrelevant("every train is taken to follow the lineside signals"),
        "".join(
            f"{system}{mark}[SF] "
            for system in ("LZB", "ETCS")
            for mark in ("Anfang", "Ende", "Blockkennzeichen")
        ),
    ),
    (irrelevant("it ends a speed that is unread where it begins"), "GeschwEndeSpeziell[SF]"),
    (
        irrelevant("it helps to choose a path, and the timetable has chosen"),
        "Betriebsstellenfahrweg.Prioritaeten "
        + under(
            "Betriebsstellenfahrweg.Attribute",
            "DurchfahrtOhneHaltMoeglich Gleiswechselbetrieb Stumpfgleis HaltImmerMoeglich "
            "AutomatischErzeugt UmleitungStreckenwechsel HerausDurchgehendesHauptgleis "
            "HineinDurchgehendesHauptgleis",
        ),
    ),
    (irrelevant("the timetable gives the brakes of the whole train"), f"{_VARIANT}.Bremsgewichte"),
)
