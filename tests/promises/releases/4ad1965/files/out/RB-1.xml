<?xml version='1.0' encoding='UTF-8'?>
<steeringPlan version="1" id="RB 1@2125-03-05" train="RB 1" zone="Europe/Berlin">
  <days first="2125-03-05" mask="111100011111"/>
  <basis timetable="spring 1" run="b6392ad0784f63b0b7869be5ac8c0eb2" infrastructure="1843813168e8a0e7f2a0c2695344e6f8" facts="9f8296349a16d006a5834ae158b672cc" rules="fb59f12f03bd485c7a1886df72574b88"/>
  <area id="West" version="4" index="1" entry="07:00:00">
    <section route="A.Z-A.N" departure="07:00:00" waitMinutes="0" waitSeconds="0" speedKmh="58" steering="automatic"/>
    <section route="A.N-B.A" departure="07:00:00" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="automatic"/>
  </area>
  <area id="East" version="2" index="1" entry="07:06:04" newNumber="RB 11">
    <section route="B.A-B.N1" departure="07:06:04" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="automatic"/>
    <section route="B.N1-C.A" departure="07:10:00" waitMinutes="2" waitSeconds="0" priorityTrain1="IC 5" priorityTrain2="RB 3" speedKmh="80" steering="automatic"/>
    <section route="C.A-C.Z" departure="07:16:04" waitMinutes="0" waitSeconds="0" speedKmh="100" steering="automatic"/>
  </area>
</steeringPlan>
