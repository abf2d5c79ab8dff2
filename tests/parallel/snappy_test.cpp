#include "core/base/varint.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/snappy_check.hpp"

namespace nuniq::test {
namespace {

/// A valid stream with every form of element, also those that compressors never choose.
struct MadeUpStream {
  MadeUpStream(size_t least_size, std::mt19937_64& random) {
    const size_t longest = std::array{6, 34, 64, 300}[random() % 4];
    const size_t furthest = std::array{17, 70, 3000, 100'000}[random() % 4];
    std::string elements;
    while (size < least_size) {
      const size_t type = size == 0 ? 0 : random() % 4;
      size_t length = 1 + random() % (type == 0 ? longest : std::min<size_t>(longest, 64));
      const size_t reach = std::array<size_t, 4>{1, 2047, 65'535, SIZE_MAX}[type];
      const size_t offset = 1 + random() % std::min({std::max<size_t>(size, 1), furthest, reach});
      if (type == 0) {
        const size_t extra = length > 60 || random() % 50 == 0 ? 2 + random() % 3 : 0;
        append(elements, 4 * (extra == 0 ? length - 1 : 59 + extra), length - 1, extra);
        elements += random_text(length, "", random);
      } else if (type == 1) {
        length = 4 + length % 8;
        append(elements, offset / 256 * 32 + 4 * (length - 4) + 1, offset, 1);
      } else {
        append(elements, 4 * (length - 1) + type, offset, type == 2 ? 2 : 4);
      }
      size += length;
    }
    append_varint(size, packed);
    packed += elements;
  }

  static void append(std::string& out, size_t tag, size_t number, size_t bytes) {
    out += static_cast<char>(tag);
    out.append(reinterpret_cast<const char*>(&number), bytes);
  }

  std::string packed;
  size_t size = 0;
};

/// Both buffers touch a page that cannot be read, at their ends or at their starts.
bool agrees_between_guards(std::string_view packed, size_t size, bool at_end) {
  const Guarded<char> in(packed, at_end);
  const Guarded<char> out(std::string(size, '?'), at_end);
  return decodes_as_libsnappy({in.data(), packed.size()}, out.span());
}

TEST_CASE("Snappy decodes as libsnappy has it, whole or damaged", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(7);
    for (size_t round = 0; round < 400; ++round) {
      INFO("round " << round);
      // Around the margins of the fast loop, and around its window.
      const size_t size = std::array{0, 100, 2000, 70'000}[round % 40 == 0 ? 3 : round % 3];
      MadeUpStream stream(size + random() % 200, random);
      std::string text(stream.size, '\0');
      REQUIRE(simd::decode_snappy(stream.packed, text));
      REQUIRE(agrees_between_guards(stream.packed, stream.size, round % 2 == 0));
      REQUIRE(agrees_between_guards(stream.packed, stream.size + 1, true));
      const std::string cut = stream.packed.substr(0, random() % stream.packed.size());
      REQUIRE(agrees_between_guards(cut, stream.size, true));
      for (size_t damage = 0; damage < 3; ++damage) {
        stream.packed[random() % stream.packed.size()] = static_cast<char>(random());
        REQUIRE(agrees_between_guards(stream.packed, stream.size, damage % 2 == 0));
      }
    }
  });
}

}  // namespace
}  // namespace nuniq::test
