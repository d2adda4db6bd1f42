<?xml version='1.0' encoding='UTF-8'?>
<steeringPlan version="1" id="IC 5@2125-03-05" train="IC 5" zone="Europe/Berlin">
  <days first="2125-03-05" mask="1"/>
  <basis timetable="spring 1" run="3785816f5496d86ff2c3c6193b39048d" infrastructure="1843813168e8a0e7f2a0c2695344e6f8" facts="9f8296349a16d006a5834ae158b672cc" rules="fb59f12f03bd485c7a1886df72574b88"/>
  <area id="West" version="4" index="1" entry="10:00:00">
    <section route="A.Z-A.N" departure="10:00:00" waitMinutes="0" waitSeconds="0" speedKmh="58" steering="automatic"/>
    <section route="A.N-B.A" departure="10:00:00" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="automatic"/>
  </area>
  <area id="East" version="2" index="1" entry="10:06:25">
    <section route="B.A-B.N2" departure="10:06:25" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="manual"/>
    <section route="B.N2-C.A" departure="10:10:00" waitMinutes="2" waitSeconds="0" speedKmh="100" steering="automatic"/>
    <section route="C.A-C.Z" departure="10:16:10" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="automatic"/>
  </area>
</steeringPlan>
