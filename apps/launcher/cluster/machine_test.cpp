#include "cluster/machine.hpp"

#include <gmock/gmock.h>

#include "base/error.hpp"
#include "cluster/routes.hpp"
#include "cluster/text_file.hpp"

namespace pms {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

const std::string triangle = R"(version = 1
mesh = "3"
slots = 2
[[host]]
name = "ada"
[[host]]
name = "me@bohr"
slots = 4
[[host]]
name = "curie"
[[cable]]
hosts = ["ada", "bohr"]
addresses = ["10.0.1.1", "10.0.1.2"]
[[cable]]
hosts = ["bohr", "CURIE"]
addresses = ["10.0.2.1", "10.0.2.2"]
)";

std::string summary(const Machine& machine) {
  std::string text;
  for (const Host& host : machine.hosts)
    text += formatted("{}:{} ", host.login(host.name), host.slots);
  return text;
}

std::string with(std::string text, const std::string& old, const std::string& replacement) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos;
       at += replacement.size()) {
    text.replace(at, old.size(), replacement);
  }
  return text;
}

std::vector<std::string> as_people_save(const std::string& text) {
  return {"\xef\xbb\xbf" + text,
          with(text, "\n", "\r\n"),
          "\xef\xbb\xbf" + with(text, "\n", "\r\n"),
          with(text, " ", "\t"),
          with(text, "\n", " # caf\xc3\xa9\n\n"),
          with(text, "slots", "Slots"),
          text.substr(0, text.size() - 1)};
}

TEST(Hostfile, ReadsBothSpellingsHoweverItIsSaved) {
  for (const std::string& bytes :
       as_people_save("a slots = 2 max_slots=8\nb:3 user=me\nc\nC\nn.x\nn.y\n")) {
    EXPECT_EQ(summary(parse_hostfile(decode_text(bytes, "f"), "f")), "a:2 me@b:3 c:2 n.x:1 n.y:1 ");
  }
}

TEST(Hostfile, TakesOpenMpisOtherKeysAndForms) {
  const Machine machine = parse_hostfile(
      "a max_slots=3 port=2222\nb cpu-max=4 count=2 user-name=me /* or\nz */\nidle slots=0\n"
      "gone # /*\n^GONE\nrank 0=c slot=0:1\nrank 1 = c slot=1 /**/\n",
      "f");
  EXPECT_EQ(summary(machine), "a:3 me@b:2 c:2 ");
  EXPECT_EQ(machine.hosts[0].port, 2222);
  EXPECT_EQ(machine.hosts[1].max_slots, 4);
  EXPECT_THAT(machine.notices, ElementsAre());
}

TEST(Hostfile, NamesEachKeyThatHasNoEffectOnce) {
  EXPECT_THAT(parse_hostfile("a:2 ifhn=x binding=user:0,1\nb ifhn=y\n", "f").notices,
              ElementsAre(HasSubstr("ifhn="), HasSubstr("binding=")));
}

TEST(Hostfile, AnErrorGivesFileLineAndCause) {
  for (const auto& [line, cause] : std::vector<std::pair<std::string, std::string>>{
           {"b slots=two", "'two' is not a number"},
           {"b:0", "'0' is not a number"},
           {"b slot=2", "'slot' is none of"},
           {"b port=65536", "'65536' is not a port"},
           {"+n0", "'+n0' is not a host's name"},
           {"b c", "'c' is not like slots=4"},
           {"-oProxyCommand", "'-oProxyCommand' cannot be a host"},
           {"../up", "'../up' cannot be a host"},
           {"b,c", "a line starts with one host"},
           {"b slots=3 max_slots=2", "slots is above"}}) {
    const std::string text = "a\n" + line;
    EXPECT_THAT([&] { parse_hostfile(text, "hosts"); },
                ThrowsMessage<Error>(HasSubstr("hosts:2: " + cause)));
  }
  EXPECT_THAT([] { parse_hostfile("# a\n", "hosts"); }, ThrowsMessage<Error>(HasSubstr("no host")));
}

TEST(Hosts, NamedAfterNodesTakeTheirPlacesIfTheyFillAMesh) {
  const Machine machine = parse_host_list("s011,S001.lab,s010,s000");
  EXPECT_EQ(summary(machine), "s000:1 S001.lab:1 s010:1 s011:1 ");
  EXPECT_EQ(machine.mesh->shape(), "1x2x2");
  EXPECT_THAT(machine.part(Mesh({1, 2, 1}), 1), ElementsAre(1, 3));
  EXPECT_THROW(machine.part(Mesh({1, 2, 1}), 2), Error);
  EXPECT_FALSE(parse_host_list("s011,s000").mesh);
}

TEST(MachineFile, ReadsAlikeHoweverItIsSavedAndAfterBeingWritten) {
  const std::string written = machine_file_text(parse_machine_file(triangle, "f"));
  EXPECT_EQ(summary(parse_machine_file(written, "f")), "ada:2 me@bohr:4 curie:2 ");
  for (const std::string& bytes : as_people_save(triangle)) {
    EXPECT_EQ(machine_file_text(parse_machine_file(decode_text(bytes, "f"), "f")), written);
  }
}

TEST(MachineFile, AnErrorGivesFileLineAndCause) {
  for (const auto& [old, wrong, message] : std::vector<std::array<std::string, 3>>{
           {"version = 1", "version = 2", "f:1: this release reads"},
           {"\"3\"", "\"2x2\"", "f:2: the mesh 1x2x2 has 4 nodes, but the file has 3 hosts"},
           {"slots = 4", "slot = 4", "f:8: there is no key 'slot'"},
           {"slots = 4", "slots = 0", "f:8: slots must be"},
           {"\"curie\"", "curie", "f:10: "},
           {"\"curie\"", "\"ada\"", "f:9: the host ada is given twice"},
           {"CURIE", "dirac", "f:15: there is no [[host]] named 'dirac'"},
           {"10.0.2.2", "10.0.2", "f:16: '10.0.2' is not an IPv4 address"},
           {"10.0.2.2", "10.0.1.1", "f:16: the address 10.0.1.1 is given twice"},
           {", \"10.0.2.2\"", "", "f:16: 'addresses' must be a list of two"}}) {
    const std::string text = with(triangle, old, wrong);
    EXPECT_THAT([&] { parse_machine_file(text, "f"); }, ThrowsMessage<Error>(HasSubstr(message)));
  }
}

TEST(MachineFile, TakesIpv6AndLinkLocalAddressesWithTheirPorts) {
  const std::string text = with(with(triangle, "10.0.2.2", "fe80::1%next"), "10.0.2.1", "FE80::1");
  const Cable cable =
      parse_machine_file(machine_file_text(parse_machine_file(text, "f")), "f").cables.at(1);
  EXPECT_EQ(cable.addresses[0].text(), "fe80::1");
  EXPECT_THAT(cable.ports, ElementsAre("", "next"));
  EXPECT_THAT([] { parse_machine_file(with(triangle, "10.0.2.2", "fd00::1%next"), "f"); },
              ThrowsMessage<Error>(HasSubstr("must join a link-local address")));
}

TEST(Hosts, MayBeIpv6Addresses) {
  EXPECT_EQ(summary(parse_host_list("fd00::1,me@[fd00::2]:4,[fe80::3%eth0]")),
            "fd00::1:1 me@fd00::2:4 fe80::3%eth0:1 ");
  EXPECT_EQ(summary(parse_hostfile("fd00::1 slots=2\n[fd00::2]:4\n", "f")), "fd00::1:2 fd00::2:4 ");
}

TEST(Routes, GoTheShortWayOverTheCablesThatAreUp) {
  LinkStates links;
  for (int host = 0; host < 4; ++host)
    links.merge({{LinkId::Kind::cable, host}, {host, (host + 1) % 4}, 1});
  EXPECT_EQ(Routes(5, links).first_cable(0, 1, 5).value().id.number, 0);
  EXPECT_NE(Routes(5, links).first_cable(0, 2, 0).value().id,
            Routes(5, links).first_cable(0, 2, 1).value().id);
  links.merge({{LinkId::Kind::cable, 0}, {0, 1}, 2});
  EXPECT_EQ(Routes(5, links).first_cable(0, 1, 5).value().id.number, 3);
  EXPECT_FALSE(Routes(5, links).first_cable(0, 4, 0));
}

}  // namespace
}  // namespace pms
