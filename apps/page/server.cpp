#include "page/server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <random>

#include "project/nesting.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kLargestRequest = 64 << 20;
constexpr int kWorkers = 24;  // A browser keeps six connections open, and each holds one.
constexpr int kLowestPort = 20'000, kPorts = 12'000;  // Below those that the system hands out.
// The library would compress JSON, which takes longer here than sending it.
constexpr const char* kData = "application/octet-stream";

enum Code {
  kOk = 200,
  kBadRequest = 400,
  kForbidden = 403,
  kNotFound = 404,
  kConflict = 409,
  kTooLarge = 413,
  kServerError = 500
};

const std::map<std::string, std::string_view>& assets() {
  static const std::map<std::string, std::string_view> all = {
#include "assets.inc"
  };
  return all;
}

std::string random_token() {
  std::random_device device;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", device(), device(), device(), device());
}

void answer(httplib::Response& response, int status, const Json& json) {
  response.status = status;
  response.set_content(json.dump(-1, ' ', false, Json::error_handler_t::replace), kData);
}

/// The status with which a request is turned away unread; kOk if it is not.
Code screen(const httplib::Request& request, int port, const std::string& root) {
  const std::string host = request.get_header_value("Host");
  if (host != fmt::format("127.0.0.1:{}", port) && host != fmt::format("localhost:{}", port))
    return kForbidden;
  if ((request.has_header("Origin") || request.method != "GET") &&
      request.get_header_value("Origin") != "http://" + host)
    return kForbidden;
  int differences =
      request.path.size() < root.size() ? 1 : 0;  // Every letter is compared, so that time tells nothing.
  for (std::size_t k = 0; k < std::min(root.size(), request.path.size()); ++k)
    differences |= root[k] ^ request.path[k];
  if (differences != 0) return kForbidden;
  // The limit on size can be kept only if the size is stated.
  if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
      (request.method != "GET" && !request.has_header("Content-Length")))
    return kBadRequest;
  const std::string length = request.get_header_value("Content-Length");
  return std::strtoull(length.c_str(), nullptr, 10) > kLargestRequest ? kTooLarge : kOk;
}

Json parse_request(const std::string& body) { return Json::parse(body, refuse_deep_nesting, false); }

/// Turns what the work throws into a status and a message.
httplib::Server::Handler guarded(httplib::Server::Handler work) {
  return [work = std::move(work)](const httplib::Request& request, httplib::Response& response) {
    try {
      work(request, response);
    } catch (const StaleDrawing& error) {
      answer(response, kConflict, {{"error", error.what()}});
    } catch (const std::invalid_argument& error) {
      answer(response, kBadRequest, {{"error", error.what()}});
    } catch (const Json::exception& error) {
      answer(response, kBadRequest, {{"error", error.what()}});
    } catch (const std::out_of_range&) {
      answer(response, kNotFound, {{"error", "not found"}});
    } catch (const std::exception& error) {
      answer(response, kServerError, {{"error", error.what()}});
    }
  };
}

using HttpRequest = const httplib::Request&;
using HttpResponse = httplib::Response&;

httplib::Server::Handler json_route(std::function<Json(HttpRequest)> work) {
  return guarded([work = std::move(work)](HttpRequest request, HttpResponse response) {
    answer(response, kOk, work(request));
  });
}

void add_photo_routes(httplib::Server& server, Workspace& workspace, const std::string& root) {
  const auto photo = [&workspace](HttpRequest request) {
    const std::size_t index = std::stoul(request.matches[1]);
    if (index >= workspace.project().count()) throw std::out_of_range("no such photo");
    return index;
  };
  const std::string one = root + R"(photos/(\d{1,9}))";
  server.Get(root + "photos", json_route([&](HttpRequest) { return workspace.overview(); }));
  server.Get(one, json_route([&workspace, photo](HttpRequest request) {
               return workspace.open(photo(request), request.has_param("upgraded"));
             }));
  server.Put(one, json_route([&workspace, photo](HttpRequest request) {
               return workspace.update(photo(request), parse_request(request.body));
             }));
  server.Post(one + "/prepare", json_route([&workspace, photo](HttpRequest request) {
                workspace.prepare(photo(request));
                return Json::object();
              }));
  for (const auto& [ending, draw] : {std::pair(R"(\.png)", &Workspace::picture),
                                     {R"(/thumbnail\.png)", &Workspace::thumbnail},
                                     {R"(/cutout\.png)", &Workspace::cutout}}) {
    server.Get(one + ending,
               guarded([&workspace, photo, draw = draw](HttpRequest request, HttpResponse response) {
                 response.set_content((workspace.*draw)(photo(request)), "image/png");
               }));
  }
}

void add_project_routes(httplib::Server& server, Workspace& workspace, const std::string& root) {
  const auto edit_labels = [&workspace](const std::function<void(LabelList&)>& change) {
    workspace.project().edit_labels(change);
    return workspace.project().labels().to_json()["labels"];
  };
  server.Post(
      root + "labels", json_route([edit_labels](HttpRequest request) {
        return edit_labels([&](LabelList& list) { list.add(parse_request(request.body).at("name")); });
      }));
  server.Put(root + R"(labels/(\d{1,3}))", json_route([edit_labels](HttpRequest request) {
               return edit_labels([&](LabelList& list) {
                 list.change(std::stoi(request.matches[1]), parse_request(request.body));
               });
             }));
  server.Get(root + "job", json_route([&](HttpRequest) { return workspace.task().report(); }));
  server.Post(root + "job/suggest", json_route([&](HttpRequest) {
                workspace.start_suggesting();
                return workspace.task().report();
              }));
  server.Post(root + "job/export", json_route([&](HttpRequest request) {
                const Json wish = parse_request(request.body);
                const auto format = std::find(kExportFormats.begin(), kExportFormats.end(),
                                              wish.at("format").get<std::string>());
                if (format == kExportFormats.end()) throw std::invalid_argument("there is no such format");
                workspace.start_export(static_cast<ExportFormat>(format - kExportFormats.begin()),
                                       wish.value("all", false));
                return workspace.task().report();
              }));
  server.Post(root + "job/cancel", json_route([&](HttpRequest) {
                workspace.task().cancel();
                return workspace.task().report();
              }));
  server.Post(root + "suggest", json_route([&](HttpRequest) {
                workspace.start_suggesting();
                workspace.task().finish();
                return workspace.overview();
              }));
  server.Post(root + "flush", json_route([&](HttpRequest) {
                workspace.flush();
                return Json::object();
              }));
}

void send_asset(HttpRequest request, HttpResponse response) {
  const std::string name = request.matches[1].length() > 0 ? request.matches[1].str() : "index.html";
  response.set_content(std::string(assets().at(name)), name.ends_with("js")    ? "text/javascript"
                                                       : name.ends_with("css") ? "text/css"
                                                                               : "text/html; charset=utf-8");
}

/// A folder gets the same port each time, if that is free. The browser keeps unsent strokes by the port, so
/// the next run finds them.
int bind_port(httplib::Server& server, const Path& folder) {
  const std::size_t hash =
      std::hash<std::string>()((std::filesystem::absolute(folder) / "").lexically_normal());
  const int usual = kLowestPort + static_cast<int>(hash % kPorts);
  if (server.bind_to_port("127.0.0.1", usual)) return usual;
  server.stop();  // After a failure, newer versions of the library bind nothing until this is called.
  return server.bind_to_any_port("127.0.0.1");
}

}  // namespace

void serve(Workspace& workspace, const std::function<void(const std::string&)>& ready,
           const std::function<bool()>& stop) {
  httplib::Server server;
  server.new_task_queue = [] { return new httplib::ThreadPool(kWorkers); };
  // This lets a port be used again at once. The library's default would also let another process share it.
  server.set_socket_options([](socket_t socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_keep_alive_max_count(1);  // Else the body of a refused request would be read as the next one.
  server.set_tcp_nodelay(true);
  server.set_keep_alive_timeout(1);
  server.set_payload_max_length(kLargestRequest);
  server.set_default_headers(
      {{"Content-Security-Policy", "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'"},
       {"Referrer-Policy", "same-origin"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
  const int port = bind_port(server, workspace.project().folder());
  if (port <= 0) throw std::runtime_error("no port of this machine can be listened on");
  const std::string root = "/" + random_token() + "/";
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    const_cast<httplib::Request&>(request).ranges.clear();  // Every answer is sent whole.
    const Code code = screen(request, port, root);
    if (code == kOk) return httplib::Server::HandlerResponse::Unhandled;
    answer(response, code, {{"error", code == kTooLarge ? "the request is too large" : "refused"}});
    return httplib::Server::HandlerResponse::Handled;
  });
  server.Get(root + R"((\w{1,30}\.(?:js|css))?)", guarded(send_asset));
  add_photo_routes(server, workspace, root);
  add_project_routes(server, workspace, root);
  auto listening = std::async(std::launch::async, [&] { server.listen_after_bind(); });
  ready(fmt::format("http://127.0.0.1:{}{}", port, root));
  while (listening.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    if (!stop() || !server.is_running()) continue;
    workspace.task().cancel();
    server.stop();
  }
}

}  // namespace sdcut::app
