// noisy_proxy PORT BYTES TEXT: passes on the connections that a firewall rule has redirected to
// PORT, and flips a bit about every BYTES bytes. Being a proxy, it gives the damaged bytes a good
// TCP checksum. When its standard input ends, it prints the bytes passed, the bits flipped, and how
// often it saw TEXT.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <thread>
#include <vector>

namespace {

constexpr int original_destination = 80;  // Netfilter's SO_ORIGINAL_DST.
constexpr int on = 1;

std::atomic<long> passed, flipped, sightings;
std::atomic<unsigned> seeds;
double bytes_between_flips = 0;
const char* watched_text = nullptr;

void copy(int from, int to) {
  std::mt19937_64 dice(++seeds);
  std::geometric_distribution<long> gap(1 / bytes_between_flips);
  std::vector<char> chunk(1 << 18);
  long next_flip = gap(dice);
  for (long bytes = 0; (bytes = read(from, chunk.data(), chunk.size())) > 0; next_flip -= bytes) {
    if (*watched_text != 0 &&
        memmem(chunk.data(), bytes, watched_text, std::strlen(watched_text)) != nullptr)
      ++sightings;
    for (; next_flip < bytes; next_flip += 1 + gap(dice), ++flipped)
      chunk[next_flip] ^= 1 << dice() % 8;
    passed += bytes;
    if (send(to, chunk.data(), bytes, MSG_NOSIGNAL) != bytes) break;
  }
  shutdown(to, SHUT_RDWR);
}

void serve(int caller) {
  sockaddr_in wanted{};
  socklen_t length = sizeof wanted;
  getsockopt(caller, SOL_IP, original_destination, &wanted, &length);
  const int onward = socket(AF_INET, SOCK_STREAM, 0);
  for (const int end : {caller, onward}) setsockopt(end, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (connect(onward, reinterpret_cast<sockaddr*>(&wanted), length) == 0) {
    const std::jthread home(copy, onward, caller);
    copy(caller, onward);
  }
  close(caller);
  close(onward);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  bytes_between_flips = std::atof(argv[2]);
  watched_text = argv[3];
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const sockaddr_in place{AF_INET, htons(std::atoi(argv[1]))};
  if (bind(listener, reinterpret_cast<const sockaddr*>(&place), sizeof place) != 0 ||
      listen(listener, SOMAXCONN) != 0) {
    std::perror("noisy_proxy");
    return 1;
  }
  std::thread([listener] {
    for (int caller = 0; (caller = accept(listener, nullptr, nullptr)) >= 0;)
      std::thread(serve, caller).detach();
  }).detach();
  std::puts("listening");
  std::fflush(stdout);
  while (std::getchar() != EOF) {
  }
  std::printf("%ld %ld %ld\n", passed.load(), flipped.load(), sightings.load());
  std::fflush(stdout);
  _exit(0);
}
