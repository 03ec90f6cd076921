# The C++ programs draw with apps/launcher/report/markup.hpp.
pms_share(python pms_svg.py)
