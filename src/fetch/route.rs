//! Which addresses may be asked, and where their requests really go.

use anyhow::{Context, bail, ensure};
use url::{Position, Url};

/// The hosts that a poll may contact, and the mirror that stands in for them.
pub(super) struct Routes {
    /// Its path ends in a slash.
    mirror: Option<Url>,
    hosts: Vec<String>,
}

impl Routes {
    pub fn new(mirror: Option<&Url>, hosts: Vec<String>) -> anyhow::Result<Self> {
        let mut mirror = mirror.cloned();
        if let Some(mirror) = &mut mirror {
            ensure!(is_web(mirror), "the mirror must be an http or https address");
            mirror.set_path(&format!("{}/", mirror.path().trim_end_matches('/')));
        }
        Ok(Self { mirror, hosts })
    }

    pub fn is_mirrored(&self) -> bool {
        self.mirror.is_some()
    }

    pub fn check(&self, url: &Url) -> anyhow::Result<()> {
        ensure!(is_web(url), "only http and https addresses are fetched");
        let host = url.host_str().unwrap_or_default();
        let is_host = |named: &String| match named.strip_prefix("*.") {
            Some(domain) => host.ends_with(&format!(".{}", domain.to_ascii_lowercase())),
            None => named.eq_ignore_ascii_case(host),
        };
        if !self.hosts.iter().any(is_host) {
            bail!("the pipeline does not name the host {host}: if you trust it, add it to `hosts`");
        }
        Ok(())
    }

    /// The address that is really requested: the mirror's if there is one, and with
    /// the user name and password of `login`.
    pub fn wire(&self, real: &Url, login: Option<&Url>) -> Url {
        let mut wire = real.clone();
        if let Some(mirror) = &self.mirror {
            wire = mirror.clone();
            let host_and_path = &real[Position::BeforeHost..Position::AfterPath];
            wire.set_path(&format!("{}{host_and_path}", mirror.path()));
            wire.set_query(real.query());
        }
        if let Some(login) = login {
            set_login(&mut wire, login.username(), login.password());
        }
        wire
    }

    /// The real address to which a `Location` header leads.
    pub fn target(&self, from: &Url, location: &str) -> anyhow::Result<Url> {
        let to = match self.within_mirror(from, location) {
            Some(real) => real,
            None => from.join(location).context("a redirect leads to a malformed address")?,
        };
        Ok(without_login(&to))
    }

    /// Fails for a redirect that may not be followed.
    pub fn check_redirect(&self, from: &Url, to: &Url) -> anyhow::Result<()> {
        self.check(to)?;
        ensure!(from.scheme() == "http" || to.scheme() == "https", "not encrypted");
        Ok(())
    }

    /// A mirror may redirect to its own copy of an address.
    fn within_mirror(&self, from: &Url, location: &str) -> Option<Url> {
        let mirror = without_login(self.mirror.as_ref()?);
        let target = without_login(&self.wire(from, None).join(location).ok()?);
        let host_and_path = target.as_str().strip_prefix(&mirror[..Position::AfterPath])?;
        let real = Url::parse(&format!("{}://{host_and_path}", from.scheme())).ok()?;
        self.check(&real).is_ok().then_some(real)
    }
}

fn is_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

fn set_login(url: &mut Url, name: &str, password: Option<&str>) {
    // These fail only for an address with no host, which holds no login either.
    let _ = (url.set_username(name), url.set_password(password));
}

pub(super) fn without_login(url: &Url) -> Url {
    let mut url = url.clone();
    set_login(&mut url, "", None);
    url
}

/// Whether a query parameter of this name is likely to hold an access key.
pub(super) fn is_secret_parameter(name: &str) -> bool {
    const SECRET_WORDS: [&str; 8] =
        ["auth", "credential", "key", "pass", "pwd", "secret", "sig", "token"];
    SECRET_WORDS.iter().any(|word| name.to_lowercase().contains(word))
}

/// An address as it may be logged or stored: with no login, and with access keys blanked.
pub fn printable(url: &Url) -> String {
    let blank = |pair: &str| match pair.split_once('=') {
        Some((name, _)) if is_secret_parameter(name) => {
            format!("{name}=***")
        }
        _ => pair.to_owned(),
    };
    let query = url.query().map(|query| query.split('&').map(blank).collect::<Vec<_>>().join("&"));
    let mut url = without_login(url);
    url.set_query(query.as_deref());
    url.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        text.parse().unwrap()
    }

    fn routes(mirror: Option<&str>) -> Routes {
        Routes::new(mirror.map(url).as_ref(), vec!["a.example".into(), "B.example".into()]).unwrap()
    }

    #[test]
    fn a_mirror_keeps_its_own_path_and_the_real_query() {
        let real = url("https://a.example/x%20y/z?uri=%2Fq#part");
        for mirror in ["http://127.0.0.1:1/copy", "http://127.0.0.1:1/copy/"] {
            let wire = routes(Some(mirror)).wire(&real, None);
            assert_eq!(wire.as_str(), "http://127.0.0.1:1/copy/a.example/x%20y/z?uri=%2Fq");
        }
    }

    #[test]
    fn a_mirror_may_redirect_in_its_own_terms_or_the_publishers() {
        let (routes, from) = (routes(Some("http://127.0.0.1:1")), url("https://a.example/x/y"));
        for (location, real) in [
            ("/b.example/z?q=1", "https://b.example/z?q=1"),
            ("http://127.0.0.1:1/a.example/z", "https://a.example/z"),
            ("/Account/Login", "https://a.example/Account/Login"),
            ("z", "https://a.example/x/z"),
            ("https://b.example/z", "https://b.example/z"),
        ] {
            assert_eq!(routes.target(&from, location).unwrap().as_str(), real);
        }
    }

    #[test]
    fn redirects_stay_on_named_hosts_and_stay_encrypted() {
        for (location, cause) in [
            ("https://c.example/", "does not name the host c.example"),
            ("//a.example.c.example/", "does not name the host"),
            ("https://a.example@c.example/", "does not name the host c.example"),
            ("http://a.example/", "not encrypted"),
            ("ftp://a.example/", "only http and https"),
        ] {
            let (routes, from) = (routes(None), url("https://a.example/"));
            let to = routes.target(&from, location).unwrap();
            let error = routes.check_redirect(&from, &to).unwrap_err();
            assert!(format!("{error:#}").contains(cause), "{location}: {error:#}");
        }
    }

    #[test]
    fn a_star_stands_for_the_hosts_of_one_domain() {
        let routes = Routes::new(None, vec!["*.A.example".into()]).unwrap();
        let allows = |host| routes.check(&url(&format!("https://{host}/"))).is_ok();
        assert!(allows("static.a.example"));
        assert!(!allows("nota.example") && !allows("static.a.example.c.example"));
    }

    #[test]
    fn a_printed_address_holds_no_secret() {
        let address = url("https://ann:hunter2@a.example/f?uri=/x&apiKey=k3y&flag");
        assert_eq!(printable(&address), "https://a.example/f?uri=/x&apiKey=***&flag");
    }
}
