#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "base/error.hpp"
#include "base/system.hpp"
#include "cluster/text_file.hpp"
#include "survey.hpp"

int main(int argc, char** argv) try {
  std::string host_list;
  std::string hostfile;
  std::string shape;
  pms::Agent agent;
  CLI::App app("Asks hosts for their interfaces, tries each cable, and prints a machine file.");
  app.footer(
      "Example: pms-machine -H ada,bohr,curie > lab.toml\n"
      "The status is 3 if the file has been printed but a faulty cable is left out of it.");
  app.set_version_flag("--version", "pms-machine (PMS-MPI) " PMS_VERSION);
  CLI::Option_group* hosts = app.add_option_group("Hosts");
  hosts->add_option("-H,--host", host_list, "The hosts")->type_name("A,B,...");
  hosts->add_option("--hostfile", hostfile, "A file that lists them")->type_name("FILE");
  hosts->require_option(1);
  app.add_option("--mesh", shape,
                 "Shape of the torus, if the hosts are listed in its order (default: from names "
                 "like s013, else a ring)")
      ->type_name("XxYxZ");
  app.add_option("--agent", agent.words, "What starts a command on another host (default: ssh)")
      ->type_name("COMMAND");
  app.add_option("--prefix", agent.prefix, "Where PMS-MPI is on the other hosts (default: as here)")
      ->type_name("FOLDER");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  pms::Machine machine = hostfile.empty()
                             ? pms::parse_host_list(host_list)
                             : pms::parse_hostfile(pms::read_text_file(hostfile), hostfile);
  if (!shape.empty()) machine.mesh = pms::Mesh::parse(shape);
  if (machine.mesh && machine.mesh->size() != std::ssize(machine.hosts)) {
    pms::fail(pms::ErrorClass::argument, "the mesh {} has {} nodes, but there are {} hosts", shape,
              machine.mesh->size(), machine.hosts.size());
  }
  for (const pms::Host& host : machine.hosts) {
    if (host.port == 0) continue;
    std::fprintf(stderr,
                 "pms-machine: a machine file has no ssh ports; give %s its port %d in "
                 "~/.ssh/config\n",
                 host.name.c_str(), host.port);
  }
  pms::raise_file_limit();
  const bool is_whole = pms::survey(machine, agent);
  // A file size limit should fail the write, so that the cause is given.
  std::signal(SIGXFSZ, SIG_IGN);
  if (!pms::write_all(STDOUT_FILENO, pms::machine_file_text(machine)))
    pms::fail_with_errno("write the machine file");
  return is_whole ? 0 : 3;
} catch (const std::exception& error) {
  std::fprintf(stderr, "pms-machine: %s\n", error.what());
  return 1;
}
