// The job's secret, and what is done with it. All of it is libsodium's work. That library is loaded
// at the first use, so a job on shared memory does not need it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <type_traits>

namespace pms {

using Nonce = std::array<std::byte, 16>;
using Digest = std::array<std::byte, 32>;
using Tag = std::array<std::byte, 16>;
using PublicKey = Digest;

template <class Value>
  requires std::has_unique_object_representations_v<Value>
std::span<const std::byte> bytes_of(const Value& value) {
  return std::as_bytes(std::span(&value, 1));
}

// Throws if it is not installed.
void load_libsodium();

Nonce random_nonce();
// Takes the same time wherever they differ.
bool are_equal(const Digest& a, const Digest& b);

struct Secret {
  static Secret random();

  // Keyed BLAKE2b of the values. `use` keeps a digest from serving for anything else.
  template <class... Values>
  Digest sign(std::string_view use, const Values&... values) const {
    return digest(use, std::array{bytes_of(values)...});
  }
  template <class... Values>
  Secret derive(std::string_view use, const Values&... values) const {
    return {sign(use, values...)};
  }

  // ChaCha20-Poly1305, in place. A key must never encrypt two texts under one `number`.
  void encrypt(std::span<std::byte> text, std::uint64_t number, Tag& tag) const;
  // False if the text or its tag has been changed.
  bool decrypt(std::span<std::byte> text, std::uint64_t number, const Tag& tag) const;

  Digest digest(std::string_view use, std::span<const std::span<const std::byte>> parts) const;

  Digest key{};
};

// Two ends agree on keys over a line that others can read. It is libsodium's crypto_kx, which does
// not tell who is at the other end.
class KeyExchange {
 public:
  struct Keys {
    Secret sending, receiving;
  };

  // False if libsodium is not installed.
  static bool is_possible();
  KeyExchange();

  const PublicKey& public_key() const { return public_key_; }
  // One of the two ends is the client.
  Keys keys_with(const PublicKey& other, bool is_client) const;

 private:
  PublicKey public_key_{};
  Digest secret_key_{};
};

}  // namespace pms
