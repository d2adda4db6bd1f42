"""Every kind of object in PlanPro, the fields of those that are read, and what becomes of each."""

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant, under, unread

_ROUTE = "Fstr_Zug_Rangier"
_SWITCH = "W_Kr_Gsp_Element"
_PART = "W_Kr_Gsp_Komponente"
_REAL = "Signal.Signal_Real"
_LIT = f"{_REAL} {_REAL}.Signal_Real_Aktiv {_REAL}.Signal_Real_Aktiv_Schirm"

PLANPRO = Fields(
    (USED, under("**", "Wert Identitaet Basis_Objekt_Allg ID_TOP_Kante")),
    (USED, under("**", "Bereich_Objekt_Teilbereich Begrenzung_A Begrenzung_B Richtungsbezug")),
    (USED, under("**", "Punkt_Objekt_TOP_Kante Abstand Wirkrichtung")),
    (USED, under("TOP_Kante", "ID_TOP_Knoten_[AB] TOP_Kante_Allg.TOP_Anschluss_[AB]")),
    (USED, "TOP_Kante.TOP_Kante_Allg.TOP_Laenge TOP_Knoten.ID_GEO_Knoten"),
    (USED, under("GEO_Kante", "ID_GEO_Art ID_GEO_Knoten_[AB]")),
    (USED, under("GEO_Kante.GEO_Kante_Allg", "GEO_Laenge GEO_Radius_[AB]")),
    (USED, "Hoehenpunkt.Hoehenpunkt_Allg.Hoehenpunkt_Hoehe"),
    (USED, "Gleis_Abschnitt.Geschwindigkeit Gleis_Lichtraum.Lichtraumprofil"),
    (USED, "Gleis_Baubereich.Baubereich_Art Gleis_Schaltgruppe.Fahrstrom"),
    (USED, "Gleis_Bezeichnung Oertlichkeit Bahnsteig_Kante.Bahnsteig_Kante_Allg.Systemhoehe"),
    (
        USED,
        under("Geschwindigkeitsprofil.Geschwindigkeitsprofil_Allg", "Geschwindigkeit V_Profil_Art"),
    ),
    (USED, "Markanter_Punkt.ID_Markante_Stelle Sonstiger_Punkt"),
    (USED, f"{_REAL}.Signal_Real_Aktiv_Schirm.Signal_Art Signal.Signal_Fstr.Durchfahrt"),
    (USED, under("Fstr_Fahrweg", "Fstr_V_Hg ID_Start ID_Ziel")),
    (USED, under(_ROUTE, "ID_Fstr_Fahrweg Fstr_Zug.Automatische_Einstellung")),
    (USED, under(f"{_ROUTE}.Fstr_Zug_Rangier_Allg", "Fstr_Bedienstring Fstr_V Fstr_Bildezeit")),
    (USED, under(f"{_ROUTE}.Fstr_Zug.Fstr_Zug_DWeg", "DWeg_Vorzug ID_Fstr_DWeg")),
    (USED, "Fstr_DWeg.ID_Fstr_Fahrweg"),
    (USED, under("Fstr_DWeg.Fstr_DWeg_Spezifisch", "DWeg_V Aufloesung_Verzoegerung")),
    (USED, f"{_SWITCH}.W_Kr_Gsp_Element_Allg.W_Kr_Gsp_Stellart {_PART}.ID_W_Kr_Gsp_Element"),
    (USED, under(f"{_SWITCH}.Weiche_Element", "Weiche_Betriebsart ID_Signal ID_Grenzzeichen")),
    (USED, under(f"{_PART}.Zungenpaar {_PART}.Kreuzung", "Geschwindigkeit_[LR]")),
    (USED, under("Fla_Schutz.Fla_Schutz_Anforderer", "Fahrt_Ueber ID_Anforderer_Element")),
    (USED, under("Fla_Schutz.Fla_Schutz_W_Gsp", "Fla_W_Lage ID_Fla_W_Gsp_Element")),
    (USED, "Fla_Schutz.Fla_Schutz_Weitergabe.ID_Fla_Weitergabe_[LR] Fla_Zwieschutz.ID_W_Element"),
    (USED, under("Fla_Zwieschutz.Fla_Zwieschutz_Element", "Massnahme_[LR] ID_Fla_Schutz_[LR]")),
    (USED, under("Fla_Freimelde_Zuordnung", "Fla_Raum_Freimeldung ID_Fla_Schutz ID_FMA_Anlage")),
    (
        unread("conflicts come from shared track and flank protection only", ""),
        f"{_ROUTE}.ID_Fstr_Ausschluss_Besonders Signal.Signal_Fstr_Aus_Inselgleis",
    ),
    (
        unread("it describes the equipment of a line", "protection line_category", times=False),
        "ZUB_Streckeneigenschaft",
    ),
    (
        irrelevant("a label, a drawing, or a note on where the data comes from"),
        under("**", "Bezeichnung Objektreferenzen Datum_Regelwerk ID_Bearbeitungsvermerk")
        + under("**", "ID_Anhang ID_Oertlichkeit_Ausgabe ID_Regelzeichnung Plan_Quelle")
        + under("**", "Knotenname Kantenname Datum_Auslieferung")
        + under("Oertlichkeit", "Oertlichkeit_Allg ID_Oertlichkeit ID_Strecke_Punkt")
        + under("Hoehenpunkt.Hoehenpunkt_Allg", "Hoehenpunkt_Datum HSystem GEO_PAD")
        + under("GEO_Kante.GEO_Kante_Allg", "GEO_Form GEO_Richtungswinkel GEO_KAD")
        + "Bahnsteig_Kante.ID_Bahnsteig_Anlage Sonstiger_Punkt.ID_Beginn_Bereich Anhang "
        "Bearbeitungsvermerk Binaerdaten Regelzeichnung* Proxy_Objekt GEO_Knoten",
    ),
    (irrelevant("it only places the track on the map"), "GEO_Punkt"),
    (
        irrelevant("the place along the track is read"),
        under("**", "Punkt_Objekt_Strecke Seitlicher_Abstand Seitliche_Lage Lage_Zum_Gleis")
        + "Strecke Strecke_Punkt",
    ),
    (
        irrelevant("the heights are read, and joined by straight lines"),
        "Hoehenlinie Hoehenpunkt.Hoehenpunkt_Allg.Neigung",
    ),
    (
        irrelevant("how it is built or worked, which neither bars nor slows a train"),
        under(_LIT, "Signal_Befestigungsart Signal_Funktion ID_Stellelement Dunkelschaltung")
        + under(_LIT, "Signalsicht_* Richtpunkt* Signalsystem Streuscheibe_* Auto_Einstellung")
        + under(_LIT, "Funktion_Ohne_Signal Geltungsbereich Sonstige_Zulaessige_Anordnung")
        + under(_LIT, "Tunnelsignal")
        + under("Signal", "Signal_Fiktiv Signal_Fstr_S")
        + under("Signal.Signal_Fstr", "Besetzte_Ausfahrt DA_Manuell Rangierstrasse_Restaufloesung")
        + under(_SWITCH, "ID_W_Kr_Anlage ID_Stellelement ID_Weichenlaufkette Gleissperre_Element")
        + under(f"{_SWITCH}.W_Kr_Gsp_Element_Allg", "Vorzugslage_Automatik")
        + under(f"{_SWITCH}.Weiche_Element", "Auffahrortung GZ_Freimeldung_[LR] Weiche_Vorzugslage")
        + under(_PART, "Besonderes_Fahrwegelement Entgleisungsschuh Austausch_Antriebe")
        + under(
            f"{_PART}.Zungenpaar {_PART}.Kreuzung",
            "Elektrischer_Antrieb_* Herzstueck_Antriebe Kreuzungsgleis Weichensignal "
            "Zungenpruefkontakt_Anzahl",
        )
        + "W_Kr_Anlage Weichenlaufkette* Signal_Befestigung Signal_Rahmen Signal_Signalbegriff "
        "Signal_Fank_Zuordnung Gleis_Abschluss Gleis_Art Gleis_Fahrbahn Ueberhoehung* "
        "Technischer_Bereich Technischer_Punkt Bahnsteig_Anlage Bahnsteig_Dach Bahnsteig_Zugang",
    ),
    (
        irrelevant("the interlocking sees to it; a route's track, overlap and speeds are read"),
        under(f"{_ROUTE}.Fstr_Zug_Rangier_Allg", "F_Bedienung Fstr_Art Fstr_Reihenfolge")
        + under(f"{_ROUTE}.Fstr_Zug", "Fstr_Zug_Art Fstr_Vsigabstand_Verkuerzt")
        + under(f"{_ROUTE}.Fstr_Zug", "ID_BUE_Einschaltung ID_Signal_Gruppenausfahrt")
        + under("Fstr_DWeg", "Fstr_DWeg_Allg ID_FMA_Anlage_Freimeldung ID_PZB_Gefahrpunkt")
        + under(
            "Fstr_DWeg.Fstr_DWeg_Spezifisch",
            "DWeg_Reihenfolge DWeg_V_Aufwertung_Verzicht ID_FMA_Anlage_Zielgleis",
        )
        + under("Fla_Schutz", "Fla_Verzicht Fla_Schutz_Signal Fla_Schutz_Anforderer.EKW_Kr_Anteil")
        + under("Fla_Zwieschutz", "Zwieschutz_Art Fla_Zwieschutz_Element.Nachlaufverhinderung")
        + "Markanter_Punkt.ID_DWeg_Erlaubnisabhaengig Fstr_Abhaengigkeit Fstr_Aneinander* "
        "Fstr_DWeg_W_Kr Fstr_Nichthaltfall Fstr_Signalisierung Fstr_Umfahrpunkt Block_* BUE_* "
        "GFR_* Schranken* Verkehrszeichen Schloss* Schluessel*",
    ),
    (
        irrelevant("only train routes are planned"),
        under(_ROUTE, "Fstr_Rangier Fstr_Mittel") + "Fstr_Rangier_Fla_Zuordnung NB NB_*",
    ),
    (
        irrelevant("the track sections that it reports on are read"),
        "FMA_* Zugeinwirkung Schaltmittel_*",
    ),
    (
        irrelevant("single devices do not say which protection a train must carry"),
        "PZB_* Balise Datenpunkt* Fachtelegramm FT_* LEU_* Prog_Datei_Gruppe EV_Modul "
        "Luft_Telegramm ETCS_* RBC ZBS_* ZUB_Bereichsgrenze ATO_*",
    ),
    (
        irrelevant("equipment of the signal box; each route says whether it is set automatically"),
        "Aussenelementansteuerung ESTW_Zentraleinheit Stell_Bereich Stellelement Technik_Standort "
        "Uebertragungsweg Unterbringung Bedien_* Kabel* Trasse_* Lieferobjekt ZL ZL_* ZLV_* "
        "ZN ZN_*",
    ),
)
