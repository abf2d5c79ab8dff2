#include <sys/resource.h>

#include <csignal>

#include <nuniq/datasketches_hll.hpp>
#include <nuniq/redis_hll.hpp>

#include "bench/accuracy/trials.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/samples.hpp"

namespace nuniq::test {
namespace {

TEST_CASE("every cut and every flipped byte of a file is a clean error") {
  for (const auto& [name, sketch] : sample_sketches()) {
    const Bytes bytes = sketch.to_bytes();
    if (!detail::has_magic(bytes)) continue;
    INFO(name);
    size_t refused = 0;
    for (size_t at = 0; at < bytes.size(); ++at) {
      Bytes changed = bytes;
      changed[at] ^= static_cast<uint8_t>(1 + at % 255);
      for (const ByteView bad : {ByteView(changed), ByteView(bytes).first(at)})
        refused += message_of<DataError>([&] { from_bytes(bad); }) != "(nothing thrown)" ? 1 : 0;
    }
    CHECK(refused == 2 * bytes.size());
  }
}

TEST_CASE(
    "with the checksum repaired, a changed file is refused or is the one spelling of its state") {
  for (const auto& [name, sketch] : sample_sketches()) {
    const Bytes bytes = sketch.to_bytes();
    if (!detail::has_magic(bytes)) continue;
    for (size_t bit = 40; bit < 8 * std::min<size_t>(bytes.size() - 4, 60); ++bit) {
      Bytes changed = bytes;
      changed[bit / 8] ^= static_cast<uint8_t>(1 << (bit % 8));
      changed = with_checksum_repaired(changed);
      std::optional<AnySketch> loaded;
      try {
        loaded = from_bytes(changed);
      } catch (const DataError&) {
        continue;
      }
      INFO(name << " bit " << bit);
      CHECK((loaded->to_bytes() == changed));
      CHECK(loaded->estimate().value >= 0);
    }
  }
}

TEST_CASE("another system's sketch that is cut or changed is refused or is still sound") {
  for (const auto& [name, sketch] : sample_sketches()) {
    if (sketch->kind() < Kind::postgres) continue;
    const Bytes bytes = sketch.to_bytes();
    for (size_t at = 0; at < bytes.size(); at += 1 + at / 4000 * 97) {
      INFO(name << " at " << at);
      // PostgreSQL's lists have no length, so a cut after a whole entry cannot be seen.
      const bool may_pass = sketch->kind() == Kind::postgres && bytes[0] < 0x14 && at >= 3;
      if (!may_pass)
        CHECK(message_of<DataError>([&] { from_bytes(ByteView(bytes).first(at)); }) !=
              "(nothing thrown)");
      Bytes changed = bytes;
      changed[at] ^= static_cast<uint8_t>(1 + at % 255);
      std::optional<AnySketch> loaded;
      try {
        loaded = from_bytes(changed);
      } catch (const DataError&) {
        continue;
      }
      const Estimate estimate = loaded->estimate();
      CHECK(estimate.lower <= estimate.upper);
    }
  }
}

TEST_CASE("a newer format version is refused as such") {
  Bytes bytes = Hll().to_bytes();
  CHECK(bytes.size() <= 24);
  bytes[4] = 2;
  CHECK_REFUSED(from_bytes(bytes), DataError, "newer");
}

TEST_CASE("a dense sketch takes six bits a register") {
  Hll sketch;
  bench::add_range(sketch, 0, 100'000);
  CHECK(sketch.to_bytes().size() == 65536 * 6 / 8 + 15);
}

TEST_CASE("any bitmaps survive the entropy coder") {
  for (const int precision : {4, 9}) {
    for (const uint64_t mask : {uint64_t{0}, uint64_t{1}, uint64_t{1} << 40, UINT64_MAX}) {
      for (const uint64_t forced : {uint64_t{0}, UINT64_MAX}) {
        auto bitmaps = random_words(size_t{1} << precision, mask);
        for (uint64_t& bitmap : bitmaps) bitmap = ((bitmap | forced) & mask) >> (precision - 1);
        CHECK((from_bytes(Pcsa::from_bitmaps(bitmaps).to_bytes()).as<Pcsa>().bitmaps() == bitmaps));
      }
    }
  }
}

TEST_CASE("a failed save leaves the old file, and nothing else") {
  const TemporaryFolder folder;
  const auto path = folder.path() / "a.nuq";
  Hll sketch;
  sketch.save(path);
  bench::add_range(sketch, 0, 100'000);

  rlimit old{};
  getrlimit(RLIMIT_FSIZE, &old);
  const rlimit small{1000, old.rlim_max};
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string failure = message_of<IoError>([&] { sketch.save(path); });
  setrlimit(RLIMIT_FSIZE, &old);
  CHECK(failure.find("a.nuq") != std::string::npos);
  CHECK((*load(path) == Hll()));
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
  CHECK_REFUSED(sketch.save(folder.path() / "no/a.nuq"), IoError, "No such file");
  CHECK_REFUSED(sketch.save(folder.path()), IoError, "directory");
}

TEST_CASE("a save follows a link and keeps the permissions") {
  namespace fs = std::filesystem;
  const TemporaryFolder folder;
  const auto target = folder.write("target", "old");
  fs::permissions(target, fs::perms(0640));
  fs::create_symlink("target", folder.path() / "link");
  Hll().save(folder.path() / "link");
  CHECK(fs::is_symlink(folder.path() / "link"));
  CHECK((read_bytes(target) == Hll().to_bytes()));
  CHECK(fs::status(target).permissions() == fs::perms(0640));
}

TEST_CASE("Redis sketches have the published bytes") {
  const auto body = [](const RedisHll& sketch) {
    const Bytes bytes = sketch.to_bytes();
    return Bytes(bytes.begin() + 16, bytes.end());
  };
  RedisHll sketch;
  CHECK(body(sketch) == Bytes{0x7f, 0xff});
  sketch.add(std::array{"a", "b", "c"});
  CHECK(body(sketch) == Bytes{0x60, 0xf3, 0x80, 0x50, 0xb1, 0x84, 0x4b, 0xfb, 0x80, 0x42, 0x5a});
  RedisHll as_text = sketch;
  sketch.add(-12);
  as_text.add("-12");
  CHECK((sketch == as_text));

  Bytes bytes = sketch.to_bytes();
  CHECK_REFUSED(from_bytes(ByteView(bytes).first(bytes.size() - 2)), DataError, "fewer than");
  bytes.push_back(0);
  CHECK_REFUSED(from_bytes(bytes), DataError, "more than");
  bytes[4] = 2;
  CHECK_REFUSED(from_bytes(bytes), DataError, "encoding 2");
  CHECK_REFUSED(sketch.add(1.5), UsageError, "float");
}

TEST_CASE("DataSketches sketches have the published coupon and key rules") {
  DataSketchesHll sketch;
  sketch.add("");
  CHECK(sketch.to_bytes() == Bytes{2, 1, 7, 12, 3, 12, 0, 8});
  sketch.add(0);
  sketch.add(-0.0);
  CHECK(sketch.to_bytes() == Bytes{2, 1, 7, 12, 3, 8, 1, 8, 0xcb, 0xd7, 0xc2, 0x04});
  sketch.add(std::array{1.0, std::nan("1"), -std::nan("2")});
  sketch.add(1);
  CHECK(sketch.estimate().value == 4);

  for (const uint64_t count : {5U, 100U, 5000U}) {
    bench::add_range(sketch, 0, count);
    const Bytes bytes = sketch.to_bytes();
    for (size_t size = 3; size < bytes.size(); size += 1 + size / 50)
      CHECK_REFUSED(from_bytes(ByteView(bytes).first(size)), DataError, "damaged");
  }
}

}  // namespace
}  // namespace nuniq::test
