//! What the usual labels for totals, sexes and ages mean.

use crate::domain::{AgeBand, Sex};
use crate::formats::fold;

fn is_among(folded: &str, list: &str) -> bool {
    list.split(',').any(|word| word == folded)
}

/// `Total`, `All`, `All places` and their kin in other languages.
pub fn is_total(label: &str) -> bool {
    let label = fold(label);
    let words = "total,totals,all,tot,grand total,overall,insgesamt,gesamt,zusammen,ensemble,tous,\
                 totaal,totale,totalt,i alt,alle,samtliga,summa,todos,tous ages,tous les ages";
    // "All other causes" is a part, and All Saints a hospital.
    let kinds = "ages,age groups,areas,causes,cause,countries,groups,hospitals,people,persons,\
                 places,regions,sexes,sites";
    let kind = label.strip_prefix("all ").or(label.strip_prefix("all-"));
    is_among(&label, words) || kind.is_some_and(|kind| is_among(kind, kinds))
}

/// Whether a label says no more than "all causes" or "all deaths", in any order of words, or is a
/// range of ICD-10 that spans its chapters.
pub fn is_all_causes(label: &str) -> bool {
    let every = "all,any,every,total,overall,allcause,allcauses,alle,alla,insgesamt,gesamt,samtliga,\
                 tous,toutes,ensemble,todas,todos,tutte,tutti,totale,totaal,totalt,kaikki,wszystkie";
    let filler = "death,deaths,mortality,combined,of,from,deces,confondues,de,des,les,las,los,as,\
                  le,di,muerte,morte,sterbefalle,todesfalle,defunciones,decessi,overledenen";
    let label = fold(label);
    let (codes, words): (Vec<&str>, Vec<&str>) = (label.split(|it: char| !it.is_alphanumeric()))
        .filter(|word| !word.is_empty())
        .partition(|word| {
            word.starts_with(char::is_alphabetic) && word.chars().skip(1).all(char::is_numeric)
        });
    let is_whole_range = codes.first().is_some_and(|it| ["a", "a00"].contains(it))
        && codes.last().is_some_and(|it| it.starts_with(['u', 'y', 'z']));
    let is_every = |word: &&str| is_among(word, every);
    (is_whole_range || (codes.is_empty() && words.iter().any(is_every)))
        && words.iter().all(|it| is_every(it) || is_among(it, filler) || means_cause(it))
}

/// Whether one folded word is "cause", in the singular or the plural.
pub fn means_cause(word: &str) -> bool {
    let stems = "cause,causa,icd,cim,diagnosis,diagnose,ursache,todesursache,oorzaak,oorzak,\
                 doodsoorzaak,doodsoorzak,dodsorsak,dodsarsak,dodsarsag,dødsarsak,dødsarsag,\
                 kuolemansyy,przyczyn";
    let mut endings = stems.split(',').filter_map(|stem| word.strip_prefix(stem));
    endings.any(|it| ["", "s", "n", "en", "er", "t", "a", "y"].contains(&it))
}

pub fn is_unknown(label: &str) -> bool {
    let words = "unknown,unk,u,not stated,not known,unspecified,missing,unbekannt,inconnu,onbekend,\
                 inconnue,okand,ukjent,ukendt,desconocido,desconhecido,ignorado,ignoto";
    is_among(&fold(label), words)
}

/// Numbers are not read: 1 is male to some publishers and female to others.
pub fn sex(label: &str) -> Option<Sex> {
    let meanings = [
        (
            Sex::Female,
            "f,female,females,woman,women,w,weiblich,frauen,femme,femmes,v,vrouwen,vrouw,\
                       feminin,kvinnor,kvinner,kvinder,mujer,mujeres,mulheres,femmine",
        ),
        (
            Sex::Male,
            "m,male,males,man,men,mannlich,manner,h,homme,hommes,mannen,masculin,menn,maend,\
                     hombre,hombres,homens,maschi",
        ),
        (Sex::All, "t,b,both,both sexes,persons,people,ambos sexos"),
    ];
    let folded = fold(label);
    let named = meanings.into_iter().find(|(_, words)| is_among(&folded, words));
    named.map(|(sex, _)| sex).or(is_total(label).then_some(Sex::All))
}

/// Reads `0-14`, `15 to 44 years`, `under 1`, `85+`, `90 and over`, `Y_GE85`, `37` and the like.
pub fn age_band(label: &str) -> Option<AgeBand> {
    let folded = fold(label);
    if is_total(label) || folded == "t" {
        return Some(AgeBand::ALL);
    }
    // The label's shape: its words and signs run together, with # for each number.
    let mut ages = Vec::new();
    let mut shape = String::new();
    let same_kind = |a: &u8, b: &u8| {
        a.is_ascii_digit() && b.is_ascii_digit()
            || a.is_ascii_alphabetic() && b.is_ascii_alphabetic()
    };
    let plain = folded.replace('≥', ">=").replace('≤', "<=");
    for token in plain.as_bytes().chunk_by(same_kind) {
        let token = std::str::from_utf8(token).ok()?;
        if token.starts_with(|it: char| it.is_ascii_digit()) {
            let age: u16 = token.parse().ok()?;
            // Only a band's upper limit may be a number that stands for none, as in `80-999`.
            let is_possible =
                age <= 130 || (ages.len() == 1 && [150, 199, 200, 999].contains(&age));
            ages.push(is_possible.then_some(age.min(130) as u8)?);
            shape.push('#');
        } else if !is_among(
            token,
            " ,y,year,years,yrs,old,age,aged,ans,jahre,jahren,jaar,ar,an,anos,anni",
        ) {
            shape.push_str(token);
        }
    }
    let open = "#+,#p,#plus,#andover,#orover,#andolder,#orolder,#andabove,#ormore,>=#,ge#,#etplus,\
                #ouplus,#undmehr,#u.mehr,#undalter,#andup,#ofouder,#enouder,#ymas,#emais";
    match ages[..] {
        [age] if shape == "#" => AgeBand::between(age, age),
        [age] if is_among(&shape, open) => Some(AgeBand::and_over(age)),
        [age] if is_among(&shape, "<=#,le#") => AgeBand::between(0, age),
        [age] if is_among(&shape, "<#,lt#,under#,lessthan#,unter#,moinsde#") => {
            AgeBand::between(0, age.checked_sub(1)?)
        }
        [from, to] if is_among(&shape, "#-#,##,#to#,#t#,#a#,de#a#,#bis#") => {
            // Nobody is older, so the band is open, unless it is one of five years among its like.
            let is_open = to >= 120 && to.saturating_sub(from) > 5;
            if is_open { Some(AgeBand::and_over(from)) } else { AgeBand::between(from, to) }
        }
        [from, to] if is_among(&shape, "#tounder#,#-<#,#bisunter#") => {
            AgeBand::between(from, to.checked_sub(1)?)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn age_labels_are_read_or_refused() {
        for (label, band) in [
            ("01–04", "1-4"),
            ("15 to 44 years", "15-44"),
            ("Under 1 year", "0-0"),
            ("≥ 85", "85+"),
            ("90 and over", "90+"),
            ("Y_LT5", "0-4"),
            ("Y25T49", "25-49"),
            ("0_14", "0-14"),
            ("30 bis unter 35", "30-34"),
            ("37", "37-37"),
            ("80_999", "80+"),
            ("0-120", "all"),
            ("All ages", "all"),
        ] {
            assert_eq!(age_band(label), band.parse().ok(), "{label}");
        }
        for label in ["01-Apr", "2020-01-04", "over 65", "44-15", "3 months", "", "999"] {
            assert_eq!(age_band(label), None, "{label}");
        }
    }

    #[test]
    fn only_plain_totals_are_totals() {
        assert!(is_total("TOTAL") && is_total("All places") && is_total("all-cause"));
        assert!(!is_total("All other causes") && !is_total("All Saints"));
    }
}
