<?xml version='1.0' encoding='UTF-8'?>
<steeringPlan version="1" id="RB 3@2125-03-05" train="RB 3" zone="Europe/Vienna">
  <days first="2125-03-05" mask="1101"/>
  <basis timetable="spring 1a" run="a6c4f38209c40ebee89774eae7463faa" infrastructure="1843813168e8a0e7f2a0c2695344e6f8" facts="9f8296349a16d006a5834ae158b672cc" rules="fb59f12f03bd485c7a1886df72574b88"/>
  <area id="West" version="4" index="1" entry="08:00:00">
    <section route="A.Z-A.N" departure="08:00:00" waitMinutes="0" waitSeconds="0" speedKmh="58" steering="manual"/>
    <section route="A.N-B.A" departure="08:00:00" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="manual"/>
  </area>
  <area id="East" version="2" index="1" entry="08:06:04">
    <section route="B.A-B.N1" departure="08:06:04" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="manual"/>
    <section route="B.N1-C.A" departure="08:10:00" waitMinutes="2" waitSeconds="0" speedKmh="100" steering="manual"/>
    <section route="C.A-C.Z" departure="08:16:04" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="manual"/>
  </area>
</steeringPlan>
