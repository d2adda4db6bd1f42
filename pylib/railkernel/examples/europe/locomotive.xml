<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented vehicle type, in the form of an ERATV record. -->
<VehicleType>
<GeneralInfo><Type ID="11-000-0001-1-001">
<Characteristic><Code>1.1</Code><Configurations><Characteristic><Value>locomotive</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>1.4</Code><Configurations><Characteristic><Value>Traction vehicles</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>1.5</Code><Configurations><Characteristic><Value>Locomotive</Value></Characteristic></Configurations></Characteristic>
</Type></GeneralInfo>
<Authorisations><Authorisation Title="XX">
<Characteristic><Name>Area of use</Name><Code>3.0</Code><Configurations><Characteristic><Value>XX (an invented country)</Value></Characteristic></Configurations></Characteristic>
</Authorisation></Authorisations>
<TechnicalCharacteristics>
<Characteristic><Code>4.1.1</Code><Configurations><Characteristic><Value>2</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.1.2.1</Code><Configurations><Characteristic><Name>1435mm / AC 15kV-16.7Hz / PZB 90</Name><Value>160</Value><Unit>km/h</Unit></Characteristic><Characteristic><Name>1435mm / AC 15kV-16.7Hz / Regulation 2016/919 Set_3</Name><Value>200</Value><Unit>km/h</Unit></Characteristic><Characteristic><Name>1435mm / DC 3kV / PZB 90</Name><Value>140</Value><Unit>km/h</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.1.3</Code><Configurations><Characteristic><Value>1435</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.2.1</Code><Configurations><Characteristic><Value>G1</Value><Value>GI2</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.3.1</Code><Configurations><Characteristic><Value>T1 (-25 to +40)</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.4.1</Code><Configurations><Characteristic><Value>B</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.1.1</Code><Configurations><Characteristic><Value>D2</Value><Value>D3</Value><Value>D4</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.2.3</Code><Configurations><Characteristic><Value>86000</Value><Unit>kg</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.3.3</Code><Configurations><Characteristic><Value>21500</Value><Unit>kg</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.6.5</Code><Configurations><Characteristic><Value>1/20</Value><Value>1/40</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.1</Code><Configurations><Characteristic><Value>1,5</Value><Unit>m/s²</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.1.1</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.2.1</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.1</Code><Configurations><Characteristic><Value>19</Value><Unit>m</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.2</Code><Configurations><Characteristic><Value>860</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.4</Code><Configurations><Characteristic><Value>150</Value><Unit>m</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.9.3.1</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.14.1</Code><Configurations><Characteristic><Value>Track circuits</Value><Value>Axle counters</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.1</Code><Configurations><Characteristic><Value>AC 15kV-16.7Hz</Value><Value>DC 3kV</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.13.1.1</Code><Configurations><Characteristic><Value>Regulation 2016/919 Set_3</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.13.1.5</Code><Configurations><Characteristic><Value>PZB 90</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.13.2.1</Code><Configurations><Characteristic><Value>Regulation 2016/919 Set_3</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.13.2.3</Code><Configurations><Characteristic><Value>None</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.3.1</Code><Configurations><Characteristic><Value>True</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.3.2</Code><Configurations><Characteristic><Value>True</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.3</Code><Configurations><Characteristic><Name>AC 15kV-16.7Hz</Name><Value>500</Value><Unit>A</Unit></Characteristic><Characteristic><Name>DC 3kV</Name><Value>2400</Value><Unit>A</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.4</Code><Configurations><Characteristic><Name>DC 3kV</Name><Value>200</Value><Unit>A</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.5</Code><Configurations><Characteristic><Value>0004.80</Value><Unit>m</Unit><Value>0006.50</Value><Unit>m</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.6</Code><Configurations><Characteristic><Name>AC 15kV-16.7Hz</Name><Value>1950</Value><Unit>mm</Unit></Characteristic><Characteristic><Name>DC 3kV</Name><Value>1950</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.10</Code><Configurations><Characteristic><Value>Plain carbon</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.11</Code><Configurations><Characteristic><Value>True</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.10.14</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.13.2.7</Code><Configurations><Characteristic><Value>Regulation 2016/919 Set_3</Value></Characteristic></Configurations></Characteristic>
</TechnicalCharacteristics>
</VehicleType>
