<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented vehicle type, in the form of an ERATV record. -->
<VehicleType>
<GeneralInfo><Type ID="31-000-0003-1-001">
<Characteristic><Code>1.1</Code><Configurations><Characteristic><Value>coach</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>1.4</Code><Configurations><Characteristic><Value>Hauled passenger vehicles</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>1.5</Code><Configurations><Characteristic><Value>Passenger Coach (incl. sleeping cars, restaurant, etc.)</Value></Characteristic></Configurations></Characteristic>
</Type></GeneralInfo>
<Authorisations><Authorisation Title="XX">
<Characteristic><Name>Area of use</Name><Code>3.0</Code><Configurations><Characteristic><Value>XX (an invented country)</Value></Characteristic></Configurations></Characteristic>
</Authorisation></Authorisations>
<TechnicalCharacteristics>
<Characteristic><Code>4.1.1</Code><Configurations><Characteristic><Value>0</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.1.2.1</Code><Configurations><Characteristic><Value>200</Value><Unit>km/h</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.1.3</Code><Configurations><Characteristic><Value>1435</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.2.1</Code><Configurations><Characteristic><Value>G1</Value><Value>GI2</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.3.1</Code><Configurations><Characteristic><Value>T1 (-25 to +40)</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.4.1</Code><Configurations><Characteristic><Value>B</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.1.1</Code><Configurations><Characteristic><Value>B1</Value><Value>C2</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.2.3</Code><Configurations><Characteristic><Value>56000</Value><Unit>kg</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.5.3.3</Code><Configurations><Characteristic><Value>14000</Value><Unit>kg</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.6.5</Code><Configurations><Characteristic><Value>1/20</Value><Value>1/40</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.1</Code><Configurations><Characteristic><Value>1,5</Value><Unit>m/s²</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.1.1</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.2.1</Code><Configurations><Characteristic><Value>True</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.7.4.2.2</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.1</Code><Configurations><Characteristic><Value>26,4</Value><Unit>m</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.2</Code><Configurations><Characteristic><Value>860</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.8.4</Code><Configurations><Characteristic><Value>150</Value><Unit>m</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.9.3.1</Code><Configurations><Characteristic><Value>False</Value></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.12.3.1</Code><Configurations><Characteristic><Value>550 - 760</Value><Unit>mm</Unit></Characteristic></Configurations></Characteristic>
<Characteristic><Code>4.14.1</Code><Configurations><Characteristic><Value>Track circuits</Value><Value>Axle counters</Value></Characteristic></Configurations></Characteristic>
</TechnicalCharacteristics>
</VehicleType>
