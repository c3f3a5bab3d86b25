//! Where a pipeline's files are, and the token that a publisher may want for them.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};
use url::Url;

use super::Pipeline;

/// The addresses of one file, in the order in which they are tried. There is at least one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Addresses(Vec<Url>);

impl Addresses {
    pub fn first(&self) -> &Url {
        &self.0[0]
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

impl Pipeline {
    /// An entry of `[addresses]`. In a pipeline that has `address`, that answers to every name.
    pub fn addresses_named(&self, name: &str) -> Option<&Addresses> {
        self.address.as_ref().or_else(|| self.addresses.get(name))
    }

    /// How a message names the setting that gives these addresses.
    pub fn address_setting(&self, name: &str) -> String {
        match self.address {
            Some(_) => format!("`address` in pipelines/{}.toml", self.name),
            None => format!("`{name}` under [addresses] in pipelines/{}.toml", self.name),
        }
    }

    /// Every address in the pipeline, reserves included.
    pub fn all_addresses(&self) -> impl Iterator<Item = &Url> {
        self.addresses.values().chain(&self.address).flat_map(|it| &it.0)
    }
}
