// Two ends agree on keys over a line that others can read. It is libsodium's crypto_kx, which does
// not tell who is at the other end.
#pragma once

#include "net/crypto.hpp"

namespace pms {

using PublicKey = Digest;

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
