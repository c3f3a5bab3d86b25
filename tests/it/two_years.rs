//! Two years of real cycles, with random faults of publishers, mail, disk and clock. Every surge
//! reaches every working mailbox once, or the operator knows that its area is not being watched.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use chrono::{Datelike, NaiveDate, TimeDelta};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Mood, Publisher, Received, Reply, Sandbox, SmtpServer};

const READERS: [&str; 2] = ["ann@example.org", "bo@example.org"];
/// With the source of each.
const AREAS: [(&str, &str); 3] = [("Ashby", "north"), ("Brill", "north"), ("Crewe", "south")];
const HISTORY_WEEKS: usize = 5 * 52;
const WEEKS: usize = HISTORY_WEEKS + 104;
/// No fault or surge begins in the last weeks, so that all can end.
const QUIET_WEEKS: usize = 8;
/// A publisher is forgiven one release, and then has to be asked three times.
const WEEKS_TO_NOTICE: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum PublisherFault {
    Status(u16),
    CutOff,
    NewLayout,
    /// It goes on serving the file that it had.
    Stale,
    /// It holds one area's weeks back.
    Withholds(usize),
    /// It never publishes them.
    Loses(usize),
}

/// A fault, and the weeks that it lasts.
type Spell<T> = Option<(T, Range<usize>)>;

fn during<T: Copy>(spell: &Spell<T>, week: usize) -> Option<T> {
    spell.as_ref().filter(|(_, weeks)| weeks.contains(&week)).map(|(fault, _)| *fault)
}

#[derive(Debug)]
struct Surge {
    area: usize,
    week: usize,
    /// Its week will never be published.
    is_lost: bool,
    /// The operator knew of the blind spot while it hid the surge.
    was_owned_up_to: bool,
}

struct World {
    random: Xoshiro256PlusPlus,
    sandbox: Sandbox,
    publisher: Publisher,
    server: SmtpServer,
    /// By area and week.
    deaths: [Vec<Option<u32>>; 3],
    /// By source.
    publisher_faults: BTreeMap<&'static str, Spell<PublisherFault>>,
    mail_fault: Spell<Mood>,
    surges: Vec<Surge>,
    /// Of the messages that the server kept without saying so.
    unconfirmed: BTreeSet<String>,
    /// The weeks in which each reader's mailbox took nothing.
    closed_mailboxes: BTreeSet<(&'static str, usize)>,
    /// How often each kind of fault has struck.
    tally: BTreeMap<String, u32>,
}

fn monday(week: usize) -> NaiveDate {
    NaiveDate::from_ymd_opt(2010, 1, 4).unwrap() + TimeDelta::weeks(week as i64)
}

fn label(week: usize) -> String {
    let iso = monday(week).iso_week();
    format!("{}-W{:02}", iso.year(), iso.week())
}

impl World {
    fn new(seed: u64) -> Self {
        let (publisher, server) = (Publisher::start(), SmtpServer::start());
        let sandbox = Sandbox::with_mirror(&publisher.url);
        for source in ["north", "south"] {
            let pipeline = format!(
                "address = 'https://{source}.example/deaths'\ndelay_days = 1\n\
                 [[fit]]\nmodels = ['mean']\nyears = 2\nseasons = 0"
            );
            sandbox.write(&format!("pipelines/{source}.toml"), pipeline);
        }
        let settings = format!(
            "sources = ['north', 'south']\n{}to = {READERS:?}\n\
             [operations]\nto = ['operator@example.org']\n[fetch]\nattempts = 1\n\
             [bulletin]\nenabled = false\n[alerts]\nmodel = 'mean'\ndefault_rules = false\n\
             [[alerts.rule]]\nname = 'surge'\np_score = 40",
            server.settings()
        );
        sandbox.write("graunt.toml", settings);
        let mut world = Self {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            sandbox,
            publisher,
            server,
            deaths: Default::default(),
            publisher_faults: BTreeMap::from([("north", None), ("south", None)]),
            mail_fault: None,
            surges: Vec::new(),
            unconfirmed: BTreeSet::new(),
            closed_mailboxes: BTreeSet::new(),
            tally: BTreeMap::new(),
        };
        (0..HISTORY_WEEKS).for_each(|week| world.count_deaths(week));
        world
    }

    fn note(&mut self, fault: impl std::fmt::Debug) {
        *self.tally.entry(format!("{fault:?}").replace('"', "")).or_default() += 1;
    }

    fn may_begin(&mut self, week: usize, chance: f64) -> bool {
        (HISTORY_WEEKS + 2..WEEKS - QUIET_WEEKS).contains(&week) && self.random.random_bool(chance)
    }

    /// A spell is followed by two sound weeks, in which the operator can hear of its end.
    fn next_spell<T: Copy + std::fmt::Debug>(
        &mut self,
        spell: Spell<T>,
        week: usize,
        kinds: &[(T, usize, usize)],
    ) -> Spell<T> {
        if spell.as_ref().is_some_and(|(_, weeks)| week < weeks.end + 2)
            || !self.may_begin(week, 0.4)
        {
            return spell;
        }
        let &(fault, shortest, longest) = kinds.choose(&mut self.random).unwrap();
        let end = week + self.random.random_range(shortest..=longest);
        if end > WEEKS - 3 {
            return spell;
        }
        self.note(fault);
        Some((fault, week..end))
    }

    fn change_faults(&mut self, week: usize) {
        use PublisherFault::*;
        let common = [
            (Status(404), 1, 9),
            (Status(503), 1, 3),
            (CutOff, 1, 6),
            (NewLayout, 1, 9),
            (Stale, 2, 10),
        ];
        let of_an_area =
            [(Withholds(0), 2, 10), (Withholds(1), 6, 10), (Loses(0), 9, 12), (Loses(1), 9, 12)];
        for (source, kinds) in
            [("north", [&common[..], &of_an_area].concat()), ("south", common.to_vec())]
        {
            let spell = self.next_spell(self.publisher_faults[source].clone(), week, &kinds);
            self.publisher_faults.insert(source, spell);
        }
        let moods = [
            (Mood::Down, 1, 2),
            (Mood::Greylisting, 1, 1),
            (Mood::RefusingSenders, 1, 2),
            (Mood::Forgetful, 1, 1),
            (Mood::Answering(READERS[0], 452), 1, 9),
            (Mood::Answering(READERS[1], 421), 1, 6),
            (Mood::HangingUpOn(READERS[0]), 1, 6),
            (Mood::Refusing(READERS[1]), 1, 9),
        ];
        self.mail_fault = self.next_spell(self.mail_fault.clone(), week, &moods);
        self.server.set(self.mood(week));
        if let Mood::Answering(reader, _) | Mood::HangingUpOn(reader) | Mood::Refusing(reader) =
            self.mood(week)
        {
            self.closed_mailboxes.insert((reader, week));
        }
    }

    fn mood(&self, week: usize) -> Mood {
        during(&self.mail_fault, week).unwrap_or_default()
    }

    fn publisher_fault(&self, source: &str, week: usize) -> Option<PublisherFault> {
        during(&self.publisher_faults[source], week)
    }

    fn count_deaths(&mut self, week: usize) {
        for (area, (_, source)) in AREAS.into_iter().enumerate() {
            let winter = (f64::from(monday(week).ordinal()) / 365.25 * std::f64::consts::TAU).cos();
            let mut deaths =
                Poisson::new(1000.0 + 100.0 * winter).unwrap().sample(&mut self.random);
            let is_lost = self.publisher_fault(source, week) == Some(PublisherFault::Loses(area));
            // Far enough apart to be separate episodes, even with lost weeks between them.
            let counted_since =
                |surge: &Surge| self.deaths[area][surge.week..].iter().flatten().count();
            let is_calm =
                self.surges.iter().all(|it| it.area != area || it.is_lost || counted_since(it) > 5);
            if (is_calm || is_lost) && self.may_begin(week, 0.25) {
                deaths *= 2.0;
                self.surges.push(Surge { area, week, is_lost, was_owned_up_to: false });
            }
            self.deaths[area].push((!is_lost).then_some(deaths as u32));
        }
    }

    fn publish(&self, source: &str, week: usize) {
        let fault = self.publisher_fault(source, week);
        let mut csv = "area,week,deaths\n".to_owned();
        for (area, (name, _)) in AREAS.into_iter().enumerate().filter(|(_, it)| it.1 == source) {
            let weeks = self.deaths[area].iter().enumerate();
            let withheld = Some(PublisherFault::Withholds(area));
            let is_out = |past| fault != withheld || self.publisher_fault(source, past) != withheld;
            for (past, deaths) in weeks.filter(|(past, _)| is_out(*past)) {
                csv.extend(deaths.map(|deaths| format!("{name},{},{deaths}\n", label(past))));
            }
        }
        let reply = match fault {
            Some(PublisherFault::Stale) => return,
            Some(PublisherFault::Status(status)) => Reply::Status(status, String::new()),
            Some(PublisherFault::CutOff) => Reply::CutOff(csv.into()),
            Some(PublisherFault::NewLayout) => {
                Reply::File(format!("colour,shape\nred,{week}\n").into())
            }
            _ => Reply::File(csv.into()),
        };
        self.publisher.serve(&format!("{source}.example/deaths"), reply);
    }

    /// A cycle on one day of the week after `week`.
    fn run(&mut self, week: usize, day: i64, is_faulty: bool) {
        let mut now = monday(week + 1) + TimeDelta::days(day);
        let already = self.server.all_received().len();
        let fault = ["a full disk", "a full disk", "a clock ahead", "a clock behind"]
            .choose(&mut self.random);
        let fault = fault.copied().filter(|_| is_faulty);
        fault.inspect(|it| self.note(it));
        match fault {
            Some("a clock ahead") => now += TimeDelta::days(self.random.random_range(10..2000)),
            Some("a clock behind") => now -= TimeDelta::days(self.random.random_range(10..2000)),
            _ => {}
        }
        let ran = match fault {
            Some("a full disk") => {
                self.sandbox.run_on_full_disk(self.random.random_range(8..400), &now.to_string())
            }
            _ => self.sandbox.run_on(&now.to_string()),
        };
        assert!(matches!(ran.code, Some(0 | 1)) && !ran.stderr.contains("panicked"), "{ran:?}");
        // With a full disk, it is Graunt that cannot note the server's word.
        if self.mood(week) == Mood::Forgetful || fault == Some("a full disk") {
            self.unconfirmed
                .extend(self.server.all_received().drain(already..).map(|it| it.message_id));
        }
    }

    /// The alerts that name a surge, without their copies.
    fn alerts_of(&self, surge: &Surge, reader: &str) -> BTreeSet<String> {
        let names_it =
            |text: &str| text.contains(AREAS[surge.area].0) && text.contains(&label(surge.week));
        let alerts = self.server.received("alert").into_iter();
        alerts.filter(|it| it.to == reader && names_it(&it.text)).map(|it| it.message_id).collect()
    }

    /// From the operator's mailbox alone: what has been said of a topic since it last recovered.
    fn open_news(&self, topic: &str) -> Vec<String> {
        let (mut open, mut seen) = (Vec::new(), BTreeSet::new());
        let mut messages = self.server.received("operations");
        messages.retain(|it| seen.insert(it.message_id.clone()));
        for message in messages {
            for paragraph in message.text.split("\r\n\r\n") {
                match paragraph.lines().next().and_then(|it| it.strip_prefix(topic)) {
                    Some(" has recovered") => open.clear(),
                    Some(" has partly recovered" | " has corrected its past") | None => {}
                    Some(headline) => open.push(headline.to_owned()),
                }
            }
        }
        open
    }

    fn operator_knows_of(&self, area: usize) -> bool {
        let (name, source) = AREAS[area];
        self.open_news(source).iter().any(|it| !it.contains(" for ") || it.contains(name))
    }

    /// After a sound cycle, no surge is both untold and unaccounted for.
    fn check(&mut self, week: usize) {
        let today = monday(week + 1);
        let is_christmas = (today.month(), today.day()) >= (12, 15) || today.month() == 1;
        for place in 0..self.surges.len() {
            let surge = &self.surges[place];
            if READERS.iter().any(|reader| !self.alerts_of(surge, reader).is_empty()) {
                continue;
            }
            let is_known = self.operator_knows_of(surge.area);
            let is_excused = is_christmas
                || week < surge.week + WEEKS_TO_NOTICE
                || (surge.is_lost && surge.was_owned_up_to);
            assert!(is_known || is_excused, "in {}, nobody knows of {surge:?}", label(week));
            self.surges[place].was_owned_up_to |= is_known;
        }
    }

    fn check_the_end(&self) {
        let operators_mail: String =
            self.server.received("operations").into_iter().map(|it| it.text).collect();
        for surge in &self.surges {
            assert!(!surge.is_lost || surge.was_owned_up_to, "{surge:?}");
            for reader in READERS.into_iter().filter(|_| !surge.is_lost) {
                let openings: u32 = self.sandbox.value(&format!(
                    "SELECT count(*) FROM notifications JOIN episodes USING (episode_id, country)
                     WHERE country = '{}' AND '{}' BETWEEN first_week AND last_week
                       AND recipient = '{reader}' AND change <> 'closed'",
                    AREAS[surge.area].0,
                    label(surge.week)
                ));
                assert_eq!(openings, 1, "{surge:?} for {reader}");
                let alerts = self.alerts_of(surge, reader).len();
                let was_closed = self
                    .closed_mailboxes
                    .range((reader, surge.week)..(reader, surge.week + 16))
                    .count()
                    > 1;
                let is_accounted_for =
                    was_closed && operators_mail.contains(&format!("mail to {reader} is refused"));
                assert!(alerts > 0 || is_accounted_for, "{reader} never heard of {surge:?}");
            }
        }
        let episodes: usize = self.sandbox.rows("SELECT 1 FROM episodes").len();
        assert_eq!(episodes, self.surges.iter().filter(|it| !it.is_lost).count(), "a false alarm");

        let mut arrived = BTreeSet::new();
        for Received { message_id, subject, .. } in self.server.all_received() {
            assert!(
                self.unconfirmed.contains(&message_id) || !arrived.contains(&message_id),
                "twice: {subject}"
            );
            arrived.insert(message_id);
        }
        for row in self.sandbox.rows("SELECT message_id, state, recipient FROM messages") {
            let [id, state, to] = row.split('|').collect::<Vec<_>>()[..] else { unreachable!() };
            let is_set_aside = state == "undeliverable"
                && operators_mail.contains(&format!("mail to {to} is refused"));
            assert!(arrived.contains(id) || is_set_aside, "{row}");
        }
        for topic in ["north", "south", "the cycle"] {
            assert_eq!(
                self.open_news(topic),
                [""; 0],
                "{topic} is well, and the operator does not know"
            );
        }
    }
}

/// Set SEED for another two years.
#[test]
fn every_surge_is_told_once_or_its_blind_spot_is() {
    let mut world = World::new(std::env::var("SEED").map_or(1662, |it| it.parse().unwrap()));
    for week in HISTORY_WEEKS..WEEKS {
        world.change_faults(week);
        world.count_deaths(week);
        ["north", "south"].into_iter().for_each(|source| world.publish(source, week));
        // A cycle with a bad disk or clock is the first to meet the week's release.
        if world.may_begin(week, 0.25) {
            world.run(week, 1, true);
        }
        world.run(week, 2, false);
        if ![Mood::Down, Mood::Greylisting, Mood::RefusingSenders, Mood::Forgetful]
            .contains(&world.mood(week))
        {
            world.check(week);
        }
    }
    world.check_the_end();
    let count = |which: fn(&&Surge) -> bool| world.surges.iter().filter(which).count();
    let (hidden, lost) = (count(|it| it.was_owned_up_to), count(|it| it.is_lost));
    println!(
        "{} surges, {hidden} in a known blind spot, {lost} never published",
        world.surges.len()
    );
    println!("{:?}", world.tally);
    assert!(world.surges.len() > 15 && hidden > 2, "too little has happened to prove anything");
}
