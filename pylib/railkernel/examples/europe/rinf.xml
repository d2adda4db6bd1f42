<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented country, in the form of RINF XML. -->
<RINFData>
 <MemberStateCode Code="XX" Version="1.0"/>
 <OperationalPoint>
  <OPName Value="Altstadt"/>
  <UniqueOPID Value="XXAL"/>
  <OPGeographicLocation Longitude="+10.0" Latitude="50.0"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <OPTrackPlatform>
    <OPTrackPlatformIdentification Value="a"/>
    <OPTrackPlatformParameter ID="IPL_Length" IsApplicable="Y" Value="320"/>
    <OPTrackPlatformParameter ID="IPL_Height" IsApplicable="Y" Value="40"/>
   </OPTrackPlatform>
  </OPTrack>
 </OperationalPoint>
 <OperationalPoint>
  <OPName Value="Bergheim"/>
  <UniqueOPID Value="XXBE"/>
  <OPGeographicLocation Longitude="+10.32" Latitude="50.12"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <OPTrackPlatform>
    <OPTrackPlatformIdentification Value="a"/>
    <OPTrackPlatformParameter ID="IPL_Length" IsApplicable="Y" Value="140"/>
    <OPTrackPlatformParameter ID="IPL_Height" IsApplicable="Y" Value="30"/>
   </OPTrackPlatform>
  </OPTrack>
 </OperationalPoint>
 <OperationalPoint>
  <OPName Value="Dornau"/>
  <UniqueOPID Value="XXDO"/>
  <OPGeographicLocation Longitude="+10.7" Latitude="50.05"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <OPTrackPlatform>
    <OPTrackPlatformIdentification Value="a"/>
    <OPTrackPlatformParameter ID="IPL_Length" IsApplicable="Y" Value="320"/>
    <OPTrackPlatformParameter ID="IPL_Height" IsApplicable="Y" Value="40"/>
   </OPTrackPlatform>
  </OPTrack>
 </OperationalPoint>
 <OperationalPoint>
  <OPName Value="Eichfeld"/>
  <UniqueOPID Value="XXEI"/>
  <OPGeographicLocation Longitude="+10.36" Latitude="49.86"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <OPTrackPlatform>
    <OPTrackPlatformIdentification Value="a"/>
    <OPTrackPlatformParameter ID="IPL_Length" IsApplicable="Y" Value="90"/>
    <OPTrackPlatformParameter ID="IPL_Height" IsApplicable="Y" Value="30"/>
   </OPTrackPlatform>
  </OPTrack>
 </OperationalPoint>
 <OperationalPoint>
  <OPName Value="Furt"/>
  <UniqueOPID Value="XXFU"/>
  <OPGeographicLocation Longitude="+10.95" Latitude="50.2"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
  </OPTrack>
 </OperationalPoint>
 <OperationalPoint>
  <OPName Value="Hafen"/>
  <UniqueOPID Value="XXHA"/>
  <OPGeographicLocation Longitude="+10.92" Latitude="49.9"/>
  <OPTrack>
   <OPTrackIdentification Value="1"/>
   <OPTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <OPTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
  </OPTrack>
 </OperationalPoint>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="100"/>
  <SOLOPStart Value="XXAL"/>
  <SOLOPEnd Value="XXBE"/>
  <SOLLength Value="27.400"/>
  <SOLTrack>
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="70 200"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="200"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="AC20" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="900" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CPE_MVersion" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CPE_SystemCompatibility" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRG_RadioCompData" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="10"/>
  </SOLTrack>
  <SOLTrack>
   <SOLTrackIdentification Value="2"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="70 200"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="200"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="AC20" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="900" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CPE_MVersion" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CPE_SystemCompatibility" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRG_RadioCompData" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="20"/>
  </SOLTrack>
 </SectionOfLine>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="100"/>
  <SOLOPStart Value="XXBE"/>
  <SOLOPEnd Value="XXDO"/>
  <SOLLength Value="29.100"/>
  <SOLTrack>
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="40 160"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="160"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="AC20" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="900" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
   <SOLTunnel>
    <SOLTunnelIdentification Value="Kammtunnel"/>
    <SOLTunnelParameter ID="ITU_Length" IsApplicable="Y" Value="6200"/>
    <SOLTunnelParameter ID="ITU_FireCatReq" IsApplicable="Y" Value="20"/>
   </SOLTunnel>
  </SOLTrack>
 </SectionOfLine>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="200"/>
  <SOLOPStart Value="XXAL"/>
  <SOLOPEnd Value="XXEI"/>
  <SOLLength Value="31.000"/>
  <SOLTrack ValidityDateStart="2026-01-01" ValidityDateEnd="2026-12-12">
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="40 160"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="40" Set="OCL"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
  </SOLTrack>
  <SOLTrack ValidityDateStart="2026-12-13">
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="40 160"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="120"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="AC20" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="900" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
  </SOLTrack>
 </SectionOfLine>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="200"/>
  <SOLOPStart Value="XXEI"/>
  <SOLOPEnd Value="XXDO"/>
  <SOLLength Value="33.200"/>
  <SOLTrack>
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="40 80"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="80"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="40" Set="OCL"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
  </SOLTrack>
 </SectionOfLine>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="300"/>
  <SOLOPStart Value="XXDO"/>
  <SOLOPEnd Value="XXFU"/>
  <SOLLength Value="25.300"/>
  <SOLTrack>
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="40 160"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="Y" Value="90 120"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="160"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="DC30" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="3000" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="Y" Value="200" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
  </SOLTrack>
 </SectionOfLine>
 <SectionOfLine ValidityDateStart="2026-01-01">
  <SOLLineIdentification Value="400"/>
  <SOLOPStart Value="XXDO"/>
  <SOLOPEnd Value="XXHA"/>
  <SOLLength Value="23.500"/>
  <SOLTrack>
   <SOLTrackIdentification Value="1"/>
   <SOLTrackParameter ID="ITP_NomGauge" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="30"/>
   <SOLTrackParameter ID="ILL_Gauging" IsApplicable="Y" Value="350"/>
   <SOLTrackParameter ID="IPP_LoadCap" IsApplicable="NYA"/>
   <SOLTrackParameter ID="IPP_MaxSpeed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="IPP_TempRange" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="ILL_MinRadHorzCurve" IsApplicable="Y" Value="600"/>
   <SOLTrackParameter ID="ITP_RailInclination" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="ITP_CantDeficiency" IsApplicable="Y" Value="+130"/>
   <SOLTrackParameter ID="ISC_MinWheelDiaFixObtuseCrossings" IsApplicable="Y" Value="330"/>
   <SOLTrackParameter ID="ILR_MaxDeceleration" IsApplicable="Y" Value="2.5"/>
   <SOLTrackParameter ID="ILR_EddyCurrentBrakes" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="ILR_MagneticBrakes" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="IHS_FlangeLubeForbidden" IsApplicable="Y" Value="N"/>
   <SOLTrackParameter ID="ECS_SystemType" IsApplicable="Y" Value="10" Set="OCL"/>
   <SOLTrackParameter ID="ECS_VoltFreq" IsApplicable="Y" Value="AC20" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxTrainCurrent" IsApplicable="Y" Value="900" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MaxStandstillCurrent" IsApplicable="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_RegenerativeBraking" IsApplicable="Y" Value="Y" Set="OCL"/>
   <SOLTrackParameter ID="ERS_PowerLimitOnBoard" IsApplicable="Y" Value="N" Set="OCL"/>
   <SOLTrackParameter ID="ECS_MinWireHeight" IsApplicable="Y" Value="5.00"/>
   <SOLTrackParameter ID="ECS_MaxWireHeight" IsApplicable="Y" Value="5.75"/>
   <SOLTrackParameter ID="EPA_TSIHeads" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="EPA_OtherHeads" IsApplicable="Y" Value="90"/>
   <SOLTrackParameter ID="EPA_StripMaterial" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="ERS_AutoDropRequired" IsApplicable="Y" Value="Y"/>
   <SOLTrackParameter ID="CPE_Level" IsApplicable="Y" Value="10"/>
   <SOLTrackParameter ID="CPO_LegacyTrainProtection" IsApplicable="Y" Value="40"/>
   <SOLTrackParameter ID="CRG_Version" IsApplicable="Y" Value="50"/>
   <SOLTrackParameter ID="CRG_RadioCompVoice" IsApplicable="Y" Value="20"/>
   <SOLTrackParameter ID="CRS_Installed" IsApplicable="Y" Value="100"/>
   <SOLTrackParameter ID="CTD_DetectionSystem" IsApplicable="Y" Value="20"/>
   <SOLTrackDirection Value="30"/>
  </SOLTrack>
 </SectionOfLine>
</RINFData>
