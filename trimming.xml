<!-- The trimmer's roots for libsketch: the C exports, and nothing else. -->
<linker>
  <assembly fullname="Sketch.Native">
    <type fullname="Sketch.Exports.*Exports" preserve="methods" />
  </assembly>
</linker>
