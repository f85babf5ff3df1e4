//! The HTML page.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use crate::figure::Figure;
use crate::player::{Player, SCRIPT};
use crate::status::Status;
use crate::table::Table;
use crate::text::escape;

/// Forbids scripts and every load from outside the page, as a second guard behind the escaping.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// The element that neighbouring blocks of one kind share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Group {
    Headlines,
    Figures,
    None,
}

/// One self-contained page. Blocks appear in the order of the calls; a figure is drawn at once and its data freed.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    subtitle: String,
    footer: String,
    sections: Vec<String>,
    blocks: Vec<(Group, String)>,
    has_player: bool,
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        let (subtitle, footer) = Default::default();
        Self { title: title.into(), subtitle, footer, sections: Vec::new(), blocks: Vec::new(), has_player: false }
    }

    /// Sets the line below the title.
    pub fn subtitle(&mut self, text: impl Into<String>) -> &mut Self {
        self.subtitle = text.into();
        self
    }

    /// Sets the small print at the end, such as the version and the digest.
    pub fn footer(&mut self, text: impl Into<String>) -> &mut Self {
        self.footer = text.into();
        self
    }

    /// Adds a headline figure: a large value between its label and a note, which may be empty.
    pub fn headline(&mut self, label: impl AsRef<str>, value: impl AsRef<str>, note: impl AsRef<str>) -> &mut Self {
        let [label, value, note] = [label.as_ref(), value.as_ref(), note.as_ref()].map(escape);
        self.push(Group::Headlines, format!("<div><span>{label}</span><b>{value}</b><small>{note}</small></div>\n"))
    }

    /// Adds a coloured notice.
    pub fn notice(&mut self, status: Status, text: impl AsRef<str>) -> &mut Self {
        let (class, badge, text) = (status.class(), status.badge(status.word()), escape(text.as_ref()));
        self.push(Group::None, format!("<div class=\"notice {class}\">{badge}<span>{text}</span></div>\n"))
    }

    /// Starts a section. With three or more, the page lists them at the top.
    pub fn section(&mut self, title: impl AsRef<str>) -> &mut Self {
        let title = escape(title.as_ref());
        let heading = format!("<h2 id=\"section-{}\">{title}</h2>\n", self.sections.len() + 1);
        self.sections.push(title);
        self.push(Group::None, heading)
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.push(Group::None, format!("<p>{}</p>\n", escape(text.as_ref())))
    }

    /// Adds text with its spacing kept, such as a command or part of a file.
    pub fn code(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.push(Group::None, format!("<pre>{}</pre>\n", escape(text.as_ref())))
    }

    /// Adds a table.
    pub fn table(&mut self, table: Table) -> &mut Self {
        self.push(Group::None, table.to_html())
    }

    /// Adds a figure. Neighbours share a grid of two columns, or one on a small screen.
    pub fn figure(&mut self, figure: Figure) -> &mut Self {
        self.push(Group::Figures, figure.to_html())
    }

    /// Adds a player, as wide as the page.
    pub fn player(&mut self, player: &Player) -> &mut Self {
        self.has_player = true;
        self.push(Group::Figures, player.to_html())
    }

    /// Adds lines on which each of these people signs. In print, they end the sheet.
    pub fn signatures(&mut self, roles: &[&str]) -> &mut Self {
        let blanks = "<span>Name</span><span>Signature</span><span>Date</span>";
        let lines: String = roles.iter().map(|role| format!("<b>{}</b>{blanks}", escape(role))).collect();
        self.push(Group::None, format!("<div class=\"signatures\">{lines}</div>\n"))
    }

    fn push(&mut self, group: Group, html: String) -> &mut Self {
        self.blocks.push((group, html));
        self
    }

    /// The whole document.
    pub fn to_html(&self) -> String {
        let [title, subtitle, footer] = [&self.title, &self.subtitle, &self.footer].map(|text| escape(text));
        let style = concat!(include_str!("page.css"), include_str!("print.css"));
        let (contents, body, (script, exception)) = (self.contents(), self.body(), self.script());
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}{exception}\"/>\n\
             <title>{title} · Spikewright</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <header><div class=\"brand\">Spikewright</div><h1>{title}</h1><p>{subtitle}</p>{contents}</header>\n\
             <main>\n{body}</main>\n<footer>{footer}</footer>\n{script}</body>\n</html>\n"
        )
    }

    /// The player's script, and the exception to the [`POLICY`] that allows a script of exactly that text.
    fn script(&self) -> (String, String) {
        if !self.has_player {
            return Default::default();
        }
        // A browser drops carriage returns before it takes the hash, and a checkout on Windows may have added some.
        let text = SCRIPT.replace('\r', "");
        let hash = BASE64_STANDARD.encode(Sha256::digest(&text));
        (format!("<script id=\"player\">{text}</script>\n"), format!("; script-src 'sha256-{hash}'"))
    }

    fn contents(&self) -> String {
        if self.sections.len() < 3 {
            return String::new();
        }
        let link = |(title, number)| format!("<a href=\"#section-{number}\">{title}</a>");
        format!("<nav>{}</nav>", self.sections.iter().zip(1_usize..).map(link).collect::<String>())
    }

    fn body(&self) -> String {
        let wrap = |run: &[(Group, String)]| {
            let html: String = run.iter().map(|(_, html)| html.as_str()).collect();
            match run[0].0 {
                Group::Headlines => format!("<div class=\"headlines\">\n{html}</div>\n"),
                Group::Figures => format!("<div class=\"figures\">\n{html}</div>\n"),
                Group::None => html,
            }
        };
        self.blocks.chunk_by(|a, b| a.0 == b.0).map(wrap).collect()
    }
}
