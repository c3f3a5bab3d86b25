//! The short forms of alerts and bulletins, for webhooks. They repeat the mail's own sentences.

use anyhow::Result;
use serde_json::{Value, json};

use super::figures;
use super::opening::Opening;
use super::story::AlertStory;
use crate::alerts::notice::{News, Notice};
use crate::domain::CalendarPeriod;
use crate::mail::{Brief, Email, Kind, Link, Section};
use crate::report::Reporter;
use crate::report::area_report::AreaReport;
use crate::report::area_status::AreaStatus;
use crate::report::blind_spots::BlindSpotRow;
use crate::report::catalogue::say;
use crate::report::credits::{Credit, any_synthetic};
use crate::report::episodes::OpenEpisode;
use crate::report::freshness::SourceRow;
use crate::report::monthly::MonthRow;
use crate::report::summary::FirstScreen;

/// What the bulletin's mail was made of.
pub(super) struct BulletinParts<'a> {
    pub first_screen: &'a FirstScreen,
    /// For a reader of one country, with the address of its edition.
    pub report: Option<&'a AreaReport>,
    pub report_link: Option<String>,
    pub episodes: &'a [OpenEpisode],
    pub statuses: &'a [AreaStatus],
    pub restated: Vec<String>,
    pub blind_spots: &'a [BlindSpotRow],
    pub late: &'a [SourceRow],
}

impl Reporter<'_> {
    /// What every short form has: the site, the credits, and a warning of made-up figures.
    pub(super) fn frame_of_brief(&self, kind: Kind, credits: &[Credit]) -> Brief {
        let (words, synthetic) = (&self.words, any_synthetic(credits));
        let footnote = say!(words, "mail-footnote", outlook = kind == Kind::Outlook);
        let lines = [footnote].into_iter().chain(credits.iter().map(|it| it.line.clone()));
        let credit =
            |it: &Credit| json!({ "source": it.source, "title": it.title, "line": it.line });
        Brief {
            opening: Vec::from_iter(synthetic.then(|| say!(words, "synthetic-plain"))),
            also: say!(words, "outlook-also"),
            small_print: Some(lines.collect::<Vec<_>>().join(" ")),
            link: self.site_link().map(|url| Link { label: say!(words, "mail-site-link"), url }),
            synthetic,
            credits: credits.iter().map(credit).collect(),
            ..Brief::default()
        }
    }

    pub(super) fn section(
        &self,
        name: &str,
        (badge, headline): (&str, &str),
        paragraphs: Vec<String>,
        page: Option<&String>,
    ) -> Section {
        let link =
            |url: &String| Link { label: say!(self.words, "mail-more-on", name), url: url.clone() };
        let heading = format!("[{badge}] {headline}");
        Section { name: name.to_owned(), heading, paragraphs, link: page.map(link) }
    }

    pub(super) fn with_alert_brief<P: CalendarPeriod>(
        &self,
        mut email: Email,
        notice: &Notice<P>,
        stories: &[AlertStory],
        opening: &Opening,
    ) -> Email {
        let (words, brief) = (&self.words, &mut email.brief);
        let section = |story: &AlertStory| {
            let AlertStory { name, badge, headline, link, .. } = story;
            self.section(name, (badge, headline), story.in_short(words), link.as_ref())
        };
        let data = |(news, story): (&News<P>, &AlertStory)| {
            let data = figures::alert(words, news, story.toll.as_ref());
            headlined(data, &story.headline, story.link.as_ref())
        };
        brief.opening.extend(opening.in_short());
        brief.closing.extend(opening.still_open.clone());
        brief.data =
            json!({ "alerts": notice.news.iter().zip(stories).map(data).collect::<Value>() });
        brief.set_sections(stories.iter().map(section).collect());
        email
    }

    /// It keeps all that is not known to be calm, and leaves the ranking of the rest to the site.
    pub(super) fn with_bulletin_brief(
        &self,
        mut email: Email,
        parts: BulletinParts<'_>,
    ) -> Result<Email> {
        let BulletinParts {
            first_screen,
            report,
            report_link,
            episodes,
            statuses,
            restated,
            blind_spots,
            late,
        } = parts;
        let (words, brief) = (&self.words, &mut email.brief);
        let FirstScreen { summary, months, .. } = first_screen;
        brief.opening.push(match report {
            Some(report) => report.opening.join(" "),
            None => format!("{}. {}", summary.headline, summary.text),
        });
        let of_report = report_link.map(|url| Link { label: say!(words, "report-to-print"), url });
        brief.link = of_report.or(brief.link.take());
        let section = |episode: &OpenEpisode| {
            let OpenEpisode { level, headline, when, account, link, lead, .. } = episode;
            let badge = say!(words, "level-badge", level = level.as_str());
            let (name, paragraphs) = (words.place_and_people(&lead.stratum), [when, account]);
            self.section(
                &name,
                (&badge, headline),
                paragraphs.map(String::clone).into(),
                link.as_ref(),
            )
        };
        brief.sections = episodes.iter().map(section).collect();

        let unwatched = blind_spots.iter().map(|BlindSpotRow { names, why, since }| {
            say!(words, "bulletin-blind-spot", names, why, since)
        });
        let unknown = statuses.iter().filter(|it| it.current.is_err()).map(AreaStatus::area);
        let unknown =
            unknown.chain(months.iter().filter(|it| !it.is_judged).map(|it| &it.key.stratum.area));
        let listed = |label: String, items: Vec<String>| {
            let text = words.clauses(items.into_iter().map(Some));
            (!text.is_empty()).then(|| say!(words, "labelled", label, text))
        };
        let lists = [
            listed(say!(words, "bulletin-blind-spots-plain"), unwatched.collect()),
            listed(say!(words, "bulletin-unknown"), unknown.map(|it| words.name(it)).collect()),
            listed(
                say!(words, "bulletin-late-sources"),
                late.iter().map(|it| it.title.clone()).collect(),
            ),
        ];
        brief.closing.extend(lists.into_iter().flatten());
        brief.closing.push(restated.join(" "));

        let episode = |it: &OpenEpisode| {
            let peak = it.headlined.as_ref().map(|week| figures::period(week, &it.model));
            let data = json!({ "series": figures::series(words, &it.lead), "level": it.level, "figures": peak });
            headlined(data, &it.headline, it.link.as_ref())
        };
        let weekly = statuses.iter().map(|AreaStatus { history, current, judged, .. }| {
            let newest = current.as_ref().ok().map(|week| figures::period(week, &history.model));
            Ok(json!({ "series": figures::series(words, &history.key), "judged": judged, "figures": newest }))
        });
        let monthly = months.iter().map(|MonthRow { key, is_judged, .. }| {
            let history = self.monthly_history(key, None)?;
            let newest = history.newest_informative().map(|it| figures::period(it, &history.model));
            Ok(json!({ "series": figures::series(words, key), "judged": is_judged, "figures": newest }))
        });
        let blind_spot = |it: &BlindSpotRow| json!({ "names": it.names, "why": it.why });
        brief.data = json!({
            "episodes": episodes.iter().map(episode).collect::<Value>(),
            "areas": weekly.chain(monthly).collect::<Result<Value>>()?,
            "blind_spots": blind_spots.iter().map(blind_spot).collect::<Value>(),
            "late_sources": Vec::from_iter(late.iter().map(|it| &it.source)),
        });
        Ok(email)
    }
}

/// Puts a story's words beside its numbers.
pub(super) fn headlined(mut data: Value, headline: &str, link: Option<&String>) -> Value {
    (data["headline"], data["link"]) = (json!(headline), json!(link));
    data
}
