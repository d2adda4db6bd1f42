<?xml version='1.0' encoding='UTF-8'?>
<steeringPlan version="1" id="GZ 7@2125-03-05" train="GZ 7" zone="Europe/Berlin">
  <days first="2125-03-05" mask="1"/>
  <basis timetable="spring 1" run="bd1d65d5ac441e6aa6658dcbfbf212c1" infrastructure="1843813168e8a0e7f2a0c2695344e6f8" facts="9f8296349a16d006a5834ae158b672cc" rules="fb59f12f03bd485c7a1886df72574b88"/>
  <area id="West" version="4" index="1" entry="23:45:30">
    <section route="A.Z-A.N" departure="23:45:30" waitMinutes="0" waitSeconds="0" speedKmh="80" steering="automatic"/>
    <section route="A.N-B.A" departure="23:45:35" waitMinutes="0" waitSeconds="0" speedKmh="80" steering="manual"/>
  </area>
  <area id="East" version="2" index="1" entry="23:54:20">
    <section route="B.A-B.N2" departure="23:54:20" waitMinutes="0" waitSeconds="0" speedKmh="80" steering="automatic"/>
    <section route="B.N2-C.A" departure="24:08:00" waitMinutes="10" waitSeconds="0" speedKmh="80" steering="automatic"/>
    <section route="C.A-C.Z" departure="24:20:46" waitMinutes="0" waitSeconds="0" speedKmh="80" steering="automatic"/>
  </area>
</steeringPlan>
