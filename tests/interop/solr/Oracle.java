import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.solr.client.solrj.embedded.SSLConfig;
import org.apache.solr.embedded.JettyConfig;
import org.apache.solr.embedded.JettySolrRunner;

/** Lays out a Solr home and serves it. Started by {@code run}, with: conf folder, port, home, cores. */
public final class Oracle {
  private static final List<String> CONFIG_SETS = List.of("blacklight", "hyrax", "catalogue");

  private static final String FLAGS = "i im s sm si sim";
  private static final String TEXT_FLAGS = FLAGS + " iv imv siv simv";

  /** Field names that end in a type code and then flags, as {@code title_tesim} does. */
  private record Suffixes(String type, String codes, String flags) {}

  private static final List<Suffixes> SUFFIXES =
      List.of(
          new Suffixes("text", "t", TEXT_FLAGS),
          new Suffixes("text_en", "te", TEXT_FLAGS),
          new Suffixes("string", "s", FLAGS),
          new Suffixes("int", "i it", FLAGS),
          new Suffixes("long", "l lt", FLAGS),
          new Suffixes("float", "f ft", FLAGS),
          new Suffixes("double", "db dbt", FLAGS),
          new Suffixes("date", "dt dtt", FLAGS),
          new Suffixes("boolean", "b", "i s si"));

  public static void main(String[] args) {
    try {
      serve(Path.of(args[0]), Integer.parseInt(args[1]), args[2], List.of(args[3].split(",")));
    } catch (Exception e) {
      System.err.println("error: Solr did not start: " + e);
      // Jetty's threads would otherwise keep the process alive.
      System.exit(1);
    }
  }

  private static void serve(Path conf, int port, String chosenHome, List<String> cores)
      throws Exception {
    boolean temporary = chosenHome.isEmpty();
    Path home =
        temporary ? Files.createTempDirectory("solr-oracle") : Path.of(chosenHome).toAbsolutePath();
    layOut(conf, home, cores);

    // This runner binds to 127.0.0.1 only.
    var config = JettyConfig.builder().setPort(port).stopAtShutdown(false);
    boolean secure = Files.exists(home.resolve("key.der"));
    if (secure) {
      // The runner heeds TLS settings only in this mode.
      System.setProperty("jetty.testMode", "true");
      config.withSSLConfig(tls(home));
    }
    var solr = new JettySolrRunner(home.toString(), config.build());
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(solr, home, temporary)));
    solr.start();

    String url = (secure ? "https" : "http") + "://127.0.0.1:" + solr.getLocalPort() + "/solr";
    // This client has neither the password nor the authority's certificate.
    for (String core : secure ? List.<String>of() : cores) {
      ping(url + "/" + core);
    }
    System.out.println("Listening on " + url);
    Thread.currentThread().join();
  }

  private static SSLConfig tls(Path home) throws IOException, GeneralSecurityException {
    var encoded = new PKCS8EncodedKeySpec(Files.readAllBytes(home.resolve("key.der")));
    var store = KeyStore.getInstance("PKCS12");
    String password = "unguarded";
    Path file = home.resolve("keys.p12");
    try (var in = Files.newInputStream(home.resolve("certificate.der"));
        var out = Files.newOutputStream(file)) {
      Certificate[] chain = {CertificateFactory.getInstance("X.509").generateCertificate(in)};
      store.load(null, null);
      store.setKeyEntry(
          "solr", KeyFactory.getInstance("EC").generatePrivate(encoded), password.toCharArray(), chain);
      store.store(out, password.toCharArray());
    }
    return new SSLConfig(true, false, file.toString(), password, null, null);
  }

  /** Each config set gets its own copy of the shared files, so it can be uploaded whole. */
  private static void layOut(Path conf, Path home, List<String> cores) throws IOException {
    for (String core : CONFIG_SETS) {
      Path set = Files.createDirectories(home.resolve("configsets/" + core + "/conf"));
      copyFiles(conf.resolve("shared"), set);
      copyFiles(conf.resolve(core), set);
      Files.writeString(set.resolve("suffixes.xml"), dynamicFields());
    }
    for (String core : cores) {
      Path instance = Files.createDirectories(home.resolve(core));
      Files.writeString(instance.resolve("core.properties"), "configSet=" + core + "\n");
    }
    Files.copy(
        conf.resolve("solr.xml"), home.resolve("solr.xml"), StandardCopyOption.REPLACE_EXISTING);
  }

  private static void copyFiles(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.list(from)) {
      for (Path file : files.toList()) {
        Files.copy(file, to.resolve(file.getFileName()), StandardCopyOption.REPLACE_EXISTING);
      }
    }
  }

  private static String dynamicFields() {
    var xml = new StringBuilder("<fields>\n");
    for (Suffixes family : SUFFIXES) {
      for (String code : family.codes().split(" ")) {
        for (String flags : family.flags().split(" ")) {
          xml.append(dynamicField(family.type(), code, flags));
        }
      }
    }
    return xml.append("</fields>\n").toString();
  }

  private static String dynamicField(String type, String code, String flags) {
    String vectors =
        flags.contains("v") ? " termVectors='true' termPositions='true' termOffsets='true'" : "";
    return "  <dynamicField name='*_%s%s' type='%s' stored='%b' indexed='%b' multiValued='%b'%s/>\n"
        .formatted(
            code, flags, type, flags.contains("s"), flags.contains("i"), flags.contains("m"), vectors);
  }

  private static void ping(String core) throws IOException, InterruptedException {
    var client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    var request = HttpRequest.newBuilder(URI.create(core + "/admin/ping")).build();
    var reply = client.send(request, HttpResponse.BodyHandlers.ofString());
    if (reply.statusCode() != 200) {
      throw new IOException(core + " answered " + reply.statusCode() + " to a ping");
    }
  }

  private static void stop(JettySolrRunner solr, Path home, boolean temporary) {
    try {
      if (solr.isRunning()) {
        solr.stop();
      }
    } catch (Exception e) {
      System.err.println("error: Solr did not stop cleanly: " + e);
    }
    if (temporary) {
      try (Stream<Path> files = Files.walk(home)) {
        files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
      } catch (IOException e) {
        System.err.println("error: could not remove " + home + ": " + e);
      }
    }
  }
}
