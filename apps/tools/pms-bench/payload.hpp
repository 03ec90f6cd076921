// The data of a pattern, in blocks of equal length. Every sender rewrites its blocks and every
// receiver checks all of them, so no figure comes from buffers that stay in one core's cache.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "torus.hpp"

namespace bench {

using Word = std::uint64_t;

class Payload {
 public:
  // If not `is_touched`, the blocks are written only once and never read.
  Payload(const Torus& its_torus, int bytes, bool is_touched = true)
      : torus(its_torus), words(bytes / static_cast<int>(sizeof(Word))), is_touched_(is_touched) {}

  // The first word of a block. The others count on from it.
  Word stamp(int sender, int block) const { return (step << 40) + (Word(sender) << 20) + block; }

  // Growing moves the blocks, so a pattern that uses several at once asks for its last one first.
  template <int stride = 1>
  Word* sent(int block) {
    return block_of(sent_, block, stride);
  }
  template <int stride = 1>
  Word* received(int block) {
    return block_of(received_, block, stride);
  }

  template <int stride = 1>
  Word* produce(int block) {
    Word* data = sent<stride>(block);
    const Word first = stamp(torus.rank, block);
    for (long i = 0, count = is_touched_ ? words : 0; i < count; ++i) data[i * stride] = first + i;
    return data;
  }
  // Returns the first.
  Word* produce_all(int blocks) {
    for (int block = blocks - 1; block >= 0; --block) produce(block);
    return sent(0);
  }
  Word* room_for(int blocks) {
    received(blocks - 1);
    return received(0);
  }

  template <int stride = 1>
  void check(int block, Word first) {
    check<stride>(received<stride>(block), first);
  }
  template <int stride = 1>
  void check(const Word* data, Word first) const {
    Word wrong = 0;
    for (long i = 0, count = is_touched_ ? words : 0; i < count; ++i)
      wrong |= data[i * stride] ^ (first + i);
    if (wrong != 0) throw std::runtime_error("the library delivered wrong data");
  }

  const Torus& torus;
  const int words;
  Word step = 0;  // Counts the repeats.

 private:
  Word* block_of(std::vector<Word>& blocks, int block, std::size_t stride) const {
    const std::size_t length = stride * words;
    if (blocks.size() < length * (block + 1)) blocks.resize(length * (block + 1));
    return blocks.data() + length * block;
  }

  bool is_touched_;
  std::vector<Word> sent_, received_;
};

}  // namespace bench
