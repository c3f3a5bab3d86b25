//! Where a pipeline's files are, and the token that a publisher may want for them.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use url::Url;

/// The addresses of one file, in the order in which they are tried. There is at least one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Addresses(Vec<Url>);

impl Addresses {
    pub fn first(&self) -> &Url {
        &self.0[0]
    }

    pub fn all(&self) -> &[Url] {
        &self.0
    }

    pub fn reserves(&self) -> &[Url] {
        &self.0[1..]
    }
}

impl<'de> Deserialize<'de> for Addresses {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(AddressesVisitor)
    }
}

struct AddressesVisitor;

impl<'de> Visitor<'de> for AddressesVisitor {
    type Value = Addresses;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an address, or a list of one or more")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Addresses, E> {
        Url::deserialize(serde::de::value::StrDeserializer::new(text)).map(|it| Addresses(vec![it]))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Addresses, A::Error> {
        let mut urls = Vec::new();
        while let Some(url) = items.next_element()? {
            urls.push(url);
        }
        if urls.is_empty() { Err(Error::invalid_length(0, &self)) } else { Ok(Addresses(urls)) }
    }
}

/// `[token]`: a secret that goes in a header of every request to one site, if the secret is set.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenConfig {
    /// Such as `https://data.cdc.gov`. No other scheme, host or port is given the token.
    pub site: Url,
    pub header: String,
    /// The name of the environment variable, without `GRAUNT_`.
    pub secret: String,
}
