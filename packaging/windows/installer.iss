; Inno Setup's script, which package.py runs with Version, App, Output and Name defined.
[Setup]
AppId=phase-explorer
AppName=Phase Explorer
AppVersion={#Version}
DefaultDirName={autopf}\Phase Explorer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
UninstallDisplayIcon={app}\Phase Explorer.exe
SolidCompression=yes
OutputDir={#Output}
OutputBaseFilename={#Name}

[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#App}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Phase Explorer"; Filename: "{app}\Phase Explorer.exe"

; Windows goes by the last suffix alone, so the app only joins the "Open with" list of .toml files.
[Registry]
Root: HKA; Subkey: "Software\Classes\.toml\OpenWithProgids"; ValueType: string; ValueName: "PhaseExplorer.Scene"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\PhaseExplorer.Scene"; ValueType: string; ValueData: "Phase Explorer scene"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\PhaseExplorer.Scene\shell\open\command"; ValueType: string; ValueData: """{app}\Phase Explorer.exe"" ""%1"""

[Run]
Filename: "{app}\Phase Explorer.exe"; Description: "Open Phase Explorer"; Flags: postinstall nowait skipifsilent
