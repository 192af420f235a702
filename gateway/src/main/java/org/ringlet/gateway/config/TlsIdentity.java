package org.ringlet.gateway.config;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedTrustManager;
import org.eclipse.californium.elements.util.SslContextUtil;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlValue;

/** The certificate chain and the key with which a service speaks TLS. */
public final class TlsIdentity {
  private static final int MAX_FILE_BYTES = 1 << 20;
  private static final String ALIAS = "ringlet";
  private static final Pattern PKCS8 =
      Pattern.compile("-----BEGIN PRIVATE KEY-----([\\w+/=\\s]+)-----END PRIVATE KEY-----");

  private final X509Certificate[] chain;
  private final PrivateKey key;

  private TlsIdentity(X509Certificate[] chain, PrivateKey key) {
    this.chain = chain;
    this.key = key;
  }

  static TlsIdentity read(TomlValue certFile, TomlValue keyFile, NodeFolder folder) {
    X509Certificate[] chain = certificates(certFile, folder);
    Matcher pem =
        PKCS8.matcher(
            new String(TextFile.bytes(folder.resolve(keyFile), MAX_FILE_BYTES), US_ASCII));
    if (!pem.find()) {
      throw keyFile.error(
          "holds no PKCS #8 key without a password; 'openssl pkey -in OLD -out NEW' makes one");
    }
    PublicKey certified = chain[0].getPublicKey();
    try {
      PrivateKey key =
          KeyFactory.getInstance(certified.getAlgorithm())
              .generatePrivate(
                  new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem.group(1))));
      requirePair(key, certified);
      return new TlsIdentity(chain, key);
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw keyFile.error("is not the key of the first certificate in cert_file");
    }
  }

  static X509Certificate[] certificates(TomlValue file, NodeFolder folder) {
    byte[] bytes = TextFile.bytes(folder.resolve(file), MAX_FILE_BYTES);
    String none = "holds no certificate in PEM or DER";
    try {
      X509Certificate[] found =
          CertificateFactory.getInstance("X.509")
              .generateCertificates(new ByteArrayInputStream(bytes))
              .toArray(X509Certificate[]::new);
      if (found.length == 0) {
        throw file.error(none);
      }
      return found;
    } catch (CertificateException e) {
      throw file.error(none);
    }
  }

  /** A wrong key would otherwise show only as a handshake that fails at each client. */
  private static void requirePair(PrivateKey key, PublicKey certified)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signature.initSign(key);
    byte[] signed = signature.sign();
    signature.initVerify(certified);
    if (!signature.verify(signed)) {
      throw new GeneralSecurityException("another key");
    }
  }

  public KeyStore keyStore(char[] password) throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    store.setKeyEntry(ALIAS, key, password, chain);
    return store;
  }

  public SSLContext serverContext() throws GeneralSecurityException {
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(SslContextUtil.createKeyManager(ALIAS, key, chain), null, null);
    return context;
  }

  /** For a client on this machine, whose address the certificate need not name. */
  public SSLContext pinnedContext() throws GeneralSecurityException {
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, new TrustManager[] {new Pin()}, null);
    return context;
  }

  /** Trusts a server with exactly this certificate, and nobody else. */
  private final class Pin extends X509ExtendedTrustManager {
    @Override
    public void checkServerTrusted(X509Certificate[] shown, String type)
        throws CertificateException {
      if (!shown[0].equals(chain[0])) {
        throw new CertificateException("not the certificate in cert_file");
      }
    }

    @Override
    public void checkServerTrusted(X509Certificate[] shown, String type, Socket socket)
        throws CertificateException {
      checkServerTrusted(shown, type);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] shown, String type, SSLEngine engine)
        throws CertificateException {
      checkServerTrusted(shown, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] shown, String type)
        throws CertificateException {
      throw new CertificateException("no client is trusted");
    }

    @Override
    public void checkClientTrusted(X509Certificate[] shown, String type, Socket socket)
        throws CertificateException {
      checkClientTrusted(shown, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] shown, String type, SSLEngine engine)
        throws CertificateException {
      checkClientTrusted(shown, type);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
