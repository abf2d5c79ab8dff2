#include <array>

#include "core/io/store.hpp"

namespace nuniq {
namespace {

struct Scheme {
  std::string_view prefix;  ///< Such as "s3://".
  std::unique_ptr<Store> (*make)();
};

/// A URI goes to the first store whose prefix it has, so the local one comes last.
constexpr std::array kSchemes{
    Scheme{"", make_local_store},
};

class StoreByScheme final : public Store {
 public:
  void list(const std::string& uri, std::vector<FileEntry>& files,
            std::vector<Diagnostic>& warnings) override {
    const size_t scheme = scheme_of(uri);
    if (!stores_[scheme]) stores_[scheme] = kSchemes[scheme].make();
    stores_[scheme]->list(uri, files, warnings);
  }

  OpenFile open(const FileEntry& entry) const override {
    return stores_[scheme_of(entry.uri)]->open(entry);
  }

  std::optional<uint64_t> size_of(const FileEntry& entry) const override {
    return stores_[scheme_of(entry.uri)]->size_of(entry);
  }

 private:
  static size_t scheme_of(std::string_view uri) {
    size_t scheme = 0;
    while (!uri.starts_with(kSchemes[scheme].prefix)) ++scheme;
    return scheme;
  }

  std::array<std::unique_ptr<Store>, kSchemes.size()> stores_;
};

}  // namespace

std::unique_ptr<Store> make_store() { return std::make_unique<StoreByScheme>(); }

}  // namespace nuniq
