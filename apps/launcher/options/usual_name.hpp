// pmsrun under another launcher's name, such as mpirun: through a link, or because pms-with has put
// it in that launcher's place. In the second case the name is that launcher's path.
#pragma once

#include "options/command_line.hpp"

namespace pms {

bool has_usual_name();
bool stands_for_hydra();
// Takes Hydra's side where the launchers differ.
void act_as_hydra(CommandLine& line);
// What that launcher says to --version, since suites choose options from it, and a line of our own.
std::string version_under_usual_name();

}  // namespace pms
