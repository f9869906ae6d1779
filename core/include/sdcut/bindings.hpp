// Keeps structured bindings compiling when a released struct gains members.
#pragma once

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

namespace sdcut {
namespace detail {

/// A struct that has grown derives its std::tuple_size from this, with the members that it was released with.
/// A structured binding then names just those.
template <auto... Members>
struct ReleasedMembers : std::integral_constant<std::size_t, sizeof...(Members)> {
  static constexpr std::tuple<decltype(Members)...> members{Members...};
};

template <class Whole>
concept HasGrown = requires {
  std::tuple_size<Whole>::members;
};

}  // namespace detail

template <std::size_t K, class Whole>
requires detail::HasGrown<std::remove_cvref_t<Whole>>
constexpr auto&& get(Whole&& whole) {
  return std::forward<Whole>(whole).*std::get<K>(std::tuple_size<std::remove_cvref_t<Whole>>::members);
}

}  // namespace sdcut

/// Used outside any namespace, after the struct.
#define SDCUT_RELEASED_WITH(Whole, ...)                                           \
  template <>                                                                     \
  struct std::tuple_size<Whole> : sdcut::detail::ReleasedMembers<__VA_ARGS__> {}; \
  template <std::size_t K>                                                        \
  struct std::tuple_element<K, Whole>                                             \
      : std::remove_reference<decltype(sdcut::get<K>(std::declval<Whole&>()))> {}
