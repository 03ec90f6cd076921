#include "net/crypto.hpp"

#include <sodium.h>
#include <unistd.h>

#include <cstring>
#include <vector>

#include "base/error.hpp"
#include "base/library.hpp"

namespace pms {
namespace {

struct Sodium {
  Sodium() {
    if (PMS_FIND(library, sodium_init)() < 0) fail(ErrorClass::other, "libsodium cannot start");
  }

  Library library{
      {"libpms_carried_sodium.so", "libsodium.so.23", "libsodium.so.26", "libsodium.so"},
      "connections between hosts need libsodium on each; on Debian, install libsodium23"};
  PMS_BIND(hash, crypto_generichash);
  PMS_BIND(verify, crypto_verify_32);
  PMS_BIND(encrypt, crypto_aead_chacha20poly1305_ietf_encrypt_detached);
  PMS_BIND(decrypt, crypto_aead_chacha20poly1305_ietf_decrypt_detached);
  PMS_BIND(key_pair, crypto_kx_keypair);
  PMS_BIND(client_keys, crypto_kx_client_session_keys);
  PMS_BIND(server_keys, crypto_kx_server_session_keys);
};

const Sodium& sodium() {
  static const Sodium loaded;
  return loaded;
}

unsigned char* raw(std::byte* bytes) { return reinterpret_cast<unsigned char*>(bytes); }
const unsigned char* raw(const std::byte* bytes) {
  return reinterpret_cast<const unsigned char*>(bytes);
}

template <class Bytes>
Bytes random_bytes() {
  Bytes bytes;
  if (getentropy(bytes.data(), bytes.size()) != 0) fail_with_errno("get random numbers");
  return bytes;
}

auto nonce_from(std::uint64_t number) {
  std::array<unsigned char, crypto_aead_chacha20poly1305_ietf_NPUBBYTES> nonce{};
  std::memcpy(nonce.data(), &number, sizeof number);
  return nonce;
}

static_assert(sizeof(Tag) == crypto_aead_chacha20poly1305_ietf_ABYTES &&
              sizeof(Digest) == crypto_aead_chacha20poly1305_ietf_KEYBYTES);
static_assert(sizeof(PublicKey) == crypto_kx_PUBLICKEYBYTES);
static_assert(sizeof(Digest) == crypto_kx_SECRETKEYBYTES);
static_assert(sizeof(Digest) == crypto_kx_SESSIONKEYBYTES);

}  // namespace

void load_libsodium() { sodium(); }

Nonce random_nonce() { return random_bytes<Nonce>(); }

bool are_equal(const Digest& a, const Digest& b) {
  return sodium().verify(raw(a.data()), raw(b.data())) == 0;
}

Secret Secret::random() { return {random_bytes<Digest>()}; }

Digest Secret::digest(std::string_view use,
                      std::span<const std::span<const std::byte>> parts) const {
  std::vector<unsigned char> text(use.begin(), use.end());
  text.push_back(0);
  for (const auto part : parts)
    text.insert(text.end(), raw(part.data()), raw(part.data()) + part.size());
  Digest result;
  sodium().hash(raw(result.data()), result.size(), text.data(), text.size(), raw(key.data()),
                key.size());
  return result;
}

void Secret::encrypt(std::span<std::byte> text, std::uint64_t number, Tag& tag) const {
  sodium().encrypt(raw(text.data()), raw(tag.data()), nullptr, raw(text.data()), text.size(),
                   nullptr, 0, nullptr, nonce_from(number).data(), raw(key.data()));
}

bool Secret::decrypt(std::span<std::byte> text, std::uint64_t number, const Tag& tag) const {
  return sodium().decrypt(raw(text.data()), nullptr, raw(text.data()), text.size(), raw(tag.data()),
                          nullptr, 0, nonce_from(number).data(), raw(key.data())) == 0;
}

bool KeyExchange::is_possible() try {
  sodium();
  return true;
} catch (const Error&) {
  return false;
}

KeyExchange::KeyExchange() { sodium().key_pair(raw(public_key_.data()), raw(secret_key_.data())); }

KeyExchange::Keys KeyExchange::keys_with(const PublicKey& other, bool is_client) const {
  Keys keys;
  const auto derive = is_client ? sodium().client_keys : sodium().server_keys;
  if (derive(raw(keys.receiving.key.data()), raw(keys.sending.key.data()), raw(public_key_.data()),
             raw(secret_key_.data()), raw(other.data())) != 0) {
    fail(ErrorClass::other, "the other end has sent no valid public key");
  }
  return keys;
}

}  // namespace pms
