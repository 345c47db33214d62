<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-phase-explorer">
    <comment>Phase Explorer scene or lesson</comment>
    <sub-class-of type="application/toml"/>
    <icon name="phase-explorer"/>
    <!-- Not *.toml, which would claim every TOML file on desktops that go by the name alone. -->
    <glob pattern="*.scene.toml"/>
    <glob pattern="*.lesson.toml"/>
    <magic>
      <match type="string" offset="0" value="format = ">
        <match type="string" offset="9:2048" value="\nmodel = &quot;"/>
        <match type="string" offset="9:2048" value="\n[[steps]]"/>
      </match>
    </magic>
  </mime-type>
</mime-info>
