"""How some terminals answer questions."""

DA1, DA2, VERSION, BACKGROUND = "\x1b[c", "\x1b[>c", "\x1b[>q", "\x1b]11;?\x1b\\"
SGR, RGB, TC = "\x1bP$qm\x1b\\", "\x1bP+q524742\x1b\\", "\x1bP+q5463\x1b\\"
IMAGES = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"

SILENT = {}
VT102 = {DA1: "\x1b[?6c"}
MACOS = {DA1: "\x1b[?1;2c", DA2: "\x1b[>1;95;0c", BACKGROUND: "\x1b]11;rgb:ffff/ffff/ffff\x07"}
PUTTY = {DA1: "\x1b[?6c", DA2: "\x1b[>0;136;0c"}
SCREEN = {DA1: "\x1b[?1;2c", DA2: "\x1b[>83;40900;0c"}
TMUX = {DA1: "\x1b[?1;2c", DA2: "\x1b[>84;0;0c", VERSION: "\x1bP>|tmux 3.3a\x1b\\"}
TMUX_WITH_SIXEL = TMUX | {DA1: "\x1b[?1;2;4c", VERSION: "\x1bP>|tmux 3.6a\x1b\\"}
URXVT = {DA1: "\x1b[?1;2c", DA2: "\x1b[>85;95;0c", BACKGROUND: "\x1b]11;rgb:ffff/ffff/ffff\x1b"}
GNOME = {DA1: "\x1b[?65;1;9c", DA2: "\x1b[>65;7006;1c", SGR: "\x1bP0$r\x1b\\"}
XTERM = {
    DA1: "\x1b[?64;1;2;6;9;15;16;17;18;21;22;28c",
    DA2: "\x1b[>41;379;0c",
    SGR: "\x1bP1$r0;48:2::1:2:3m\x1b\\",
    TC: "\x1bP0+r5463\x1b\\",
    VERSION: "\x1bP>|XTerm(379)\x1b\\",
    BACKGROUND: "\x1b]11;rgb:0000/0000/0000\x1b\\",
}
XTERM_256 = XTERM | {SGR: "\x1bP1$r0;48:5:16m\x1b\\", RGB: "\x1bP0+r524742\x1b\\"}
VT340 = XTERM | {
    DA1: "\x1b[?63;1;2;4;6;9;15;16;22;28c",
    "\x1b[16t": "\x1b[6;13;6t",
    "\x1b[?1;1;0S": "\x1b[?1;0;16S",
    "\x1b[?2;1;0S": "\x1b[?2;0;1000;1000S",
}
KITTY = {
    DA1: "\x1b[?62;c",
    DA2: "\x1b[>1;4000;35c",
    TC: "\x1bP1+r5463\x1b\\",
    VERSION: "\x1bP>|kitty(0.35.2)\x1b\\",
    IMAGES: "\x1b_Gi=31;OK\x1b\\",
}
ITERM2 = {DA1: "\x1b[?62;4c", DA2: "\x1b[>41;2500;0c", VERSION: "\x1bP>|iTerm2 3.5.4\x1b\\"}
