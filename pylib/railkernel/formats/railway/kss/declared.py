"""Every element of XML-KSS, and what becomes of it."""

from railkernel.formats.parsing.accounting import USED, Fields, irrelevant, under, unread

_TRAIN = "constructionTrain"
_POINT = f"{_TRAIN}.sequence.sequenceServicePoints.sequenceServicePoint"
_UNIT = "characteristic.tractionUnits.tractionUnit"
_VERSION = "KSS.header.description.scheduleVersion"

KSS = Fields(
    (USED, "**.@Einheit **.@Schluessel " + under(_VERSION, "name number")),
    (USED, "KSS.railml.timetable " + under("train", "@trainNumber @trainStatus fineConstruction")),
    (USED, under(_TRAIN, "status trainNumber.mainNumber trainNumber.subNumber")),
    (USED, under(f"{_TRAIN}.sequence", "breakin breakout startingVelocity")),
    (
        USED,
        under(
            f"{_TRAIN}.services.service",
            "@startDate @endDate @bitMask operatingDay.@operatingCode operatingDay.@dayType "
            "special.@type special.@date",
        ),
    ),
    (USED, under(_POINT, "servicePoint trackSystem stopMode minStopTime relevantStopPositionMode")),
    (USED, under(under(_POINT, "arrival departure"), "time nightLeap")),
    (
        USED,
        under(
            "characteristic",
            "totalLength totalWeight trainsetLength trainsetWeight numberOfPassengerCars "
            "maxVelocity trainsetVelocity constructionVelocity trainClass kind.@ZuggattungsProdukt "
            "comment isPhantom lockingTrip relevantStopPositionMode bodyTiltingTechnique "
            "brakedWeightPercentage bearingFrictionCoefficient airResistanceCoefficient",
        ),
    ),
    (USED, f"{_UNIT}.isStandardTractionUnit"),
    (USED, under(f"{_UNIT}.tractionUnitDesignSeries", "designSeries variante stromart")),
    (unread("it sets conditions of carriage in words"), "characteristic.carriageSpecifics.*"),
    (
        unread("connections and turns are taken from the scenario", ""),
        "train.fineConstruction.connection",
    ),
    (
        irrelevant("a label, or a note on where the data comes from"),
        under("**", "@Typ @Nr @Hauptnummer @version @description")
        + under("train", "@trainID fineConstruction.@entryIndexTrassenID")
        + f"KSS.header {_TRAIN}.trainNumber.userAbbreviation {_POINT}.longAppellation",
    ),
    (irrelevant("each train has its own days"), "KSS.railml.timetable.timetablePeriods"),
    (
        irrelevant("the working times are read"),
        under(_POINT, "publishedArrival publishedDeparture"),
    ),
    (
        irrelevant("the working times were made with it, and they are read"),
        f"{_TRAIN}.sequence.anchor characteristic.recoveryMarginProportion",
    ),
    (irrelevant("a train on demand is taken to run"), "characteristic.onDemand"),
    (irrelevant("the train's weight is read"), "characteristic.tonnageRating"),
    (irrelevant("the brake percentage is read"), "characteristic.brakingSystem"),
    (irrelevant("every unit is taken to work, wherever it runs"), f"{_UNIT}.position"),
    (
        irrelevant("every train is taken to follow the lineside signals"),
        "characteristic.trainProtection",
    ),
)
