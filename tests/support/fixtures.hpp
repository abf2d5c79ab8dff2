#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <random>
#include <span>
#include <string>
#include <vector>

#include <nuniq/cpu.hpp>
#include <nuniq/sketch.hpp>

#include "tests/support/catch.hpp"

namespace nuniq::test {

/// Runs a check on every SIMD target that the CPU has, and confirms that it is the one that runs.
template <class Check>
void on_every_target(const Check& check) {
  for (const std::string_view target : simd_targets()) {
    INFO("target " << target);
    select_simd_target(target);
    REQUIRE(simd_target() == target);
    check();
  }
}

/// A copy of some elements that touches an unreadable page: at its end, or at its start.
template <class T>
class Guarded {
 public:
  explicit Guarded(std::span<const T> elements, bool at_end = true) {
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    const size_t inner = (elements.size_bytes() + page - 1) / page * page;
    size_ = inner + 2 * page;
    mapped_ =
        static_cast<char*>(mmap(nullptr, size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    mprotect(mapped_ + page, inner, PROT_READ | PROT_WRITE);
    elements_ = {
        reinterpret_cast<T*>(mapped_ + page + (at_end ? inner - elements.size_bytes() : 0)),
        elements.size()};
    std::copy(elements.begin(), elements.end(), elements_.begin());
  }
  Guarded(const Guarded&) = delete;
  Guarded& operator=(const Guarded&) = delete;
  ~Guarded() { munmap(mapped_, size_); }

  T* data() const { return elements_.data(); }
  std::span<T> span() const { return elements_; }
  std::vector<T> copy(size_t count = SIZE_MAX) const {
    return {data(), data() + std::min(count, elements_.size())};
  }

 private:
  char* mapped_;
  size_t size_;
  std::span<T> elements_;
};

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "nuniq-test-XXXXXX";
    path_ = mkdtemp(pattern.data());
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() { std::filesystem::remove_all(path_); }

  const std::filesystem::path& path() const { return path_; }

  std::filesystem::path write(const std::string& name, std::string_view content) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    std::ofstream(path_ / name, std::ios::binary) << content;
    return path_ / name;
  }

 private:
  std::filesystem::path path_;
};

inline Bytes read_bytes(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(in), std::istreambuf_iterator<char>()};
}

inline std::vector<uint64_t> random_words(size_t count, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<uint64_t> words(count);
  for (uint64_t& word : words) word = random();
  return words;
}

inline std::string random_text(size_t size, std::string_view alphabet, std::mt19937_64& random) {
  std::string text(size, ' ');
  for (char& c : text)
    c = alphabet.empty() ? static_cast<char>(random()) : alphabet[random() % alphabet.size()];
  return text;
}

/// Distinct strings of many lengths.
inline std::vector<std::string> random_names(size_t count, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<std::string> names;
  for (size_t i = 0; i < count; ++i) {
    const size_t longest = i % 7 == 0 ? 300 : 20;
    names.push_back(random_text(random() % longest, "abcdefgh", random) + std::to_string(i));
  }
  return names;
}

}  // namespace nuniq::test
