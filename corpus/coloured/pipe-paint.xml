<?xml version="1.0" encoding="UTF-8"?>
<!-- As PIPE saves tokens of several colours. The capacity is for both colours together. -->
<pnml>
  <net id="paint" type="P/T net">
    <token id="Default" red="0" green="0" blue="0"/>
    <token id="Red" red="255" green="0" blue="0"/>
    <token id="Blue" red="0" green="0" blue="255"/>
    <place id="store"><initialMarking><value>Default,3,Red,1,Blue,0</value></initialMarking></place>
    <place id="rack"><initialMarking><value>Default,0</value></initialMarking><capacity><value>3</value></capacity></place>
    <transition id="paint"/>
    <transition id="move"/>
    <arc id="store TO paint" source="store" target="paint"><inscription><value>Default,1,Red,1</value></inscription></arc>
    <arc id="paint TO rack" source="paint" target="rack"><inscription><value>Red,2</value></inscription></arc>
    <arc id="store TO move" source="store" target="move"><inscription><value>Default,1</value></inscription></arc>
    <arc id="move TO rack" source="move" target="rack"><inscription><value>Default,1</value></inscription></arc>
  </net>
</pnml>
