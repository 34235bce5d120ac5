//! GE MUSE XML, Philips Sierra XML and HL7 aECG. Only the waveforms' own elements are looked at.

mod aecg;
mod muse;
mod sierra;
mod xli;

use ::base64::Engine;
use roxmltree::{Document, Node, ParsingOptions};

use crate::blob::Blob;
use crate::detect::Format;
use crate::source::Contents;
use crate::{Error, ReadOptions, Result, decode, limits};

const MAX_BYTES: u64 = 1 << 30;
const MAX_NODES: u32 = 600_000;
/// The parser compares each attribute of an element with all others.
const MAX_ATTRIBUTES: usize = 256;

pub(crate) fn open(blob: &Blob, format: Format, options: &ReadOptions) -> Result<Contents> {
    let read = match format {
        Format::Muse => muse::read,
        Format::Sierra => sierra::read,
        _ => aecg::read,
    };
    let bytes = blob.whole(MAX_BYTES)?;
    let text = decode::text(&bytes);
    let text =
        text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}'));
    if text.contains("<!ENTITY") {
        return Err(Error::limit("it defines XML entities, which the limit on expansion forbids"));
    }
    let attributes = |tag: &str| memchr::memchr_iter(b'=', tag.as_bytes()).count();
    let is_element = |tag: &&str| !tag.starts_with('!');
    if text.split('<').filter(is_element).any(|tag| attributes(tag) > MAX_ATTRIBUTES) {
        return Err(Error::limit(format!(
            "an element exceeds the limit of {MAX_ATTRIBUTES} attributes"
        )));
    }
    let parsing = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..Default::default() };
    // The parser's own message may quote the file, and so the patient's name.
    let document = Document::parse_with_options(text, parsing).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => {
            Error::limit(format!("its XML nodes exceed the limit of {MAX_NODES}"))
        }
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            Error::damaged("the XML is truncated")
        }
        _ => {
            Error::damaged(format!("the XML is malformed or truncated at line {}", error.pos().row))
        }
    })?;
    for node in document.descendants().filter(|node| !node.has_children()) {
        limits::check_depth(node.ancestors().count() - 1)?;
    }
    read(document.root_element(), options)
}

fn base64(text: &str) -> Option<Vec<u8>> {
    ::base64::engine::general_purpose::STANDARD.decode(text.replace(char::is_whitespace, "")).ok()
}

/// The children called `name`, in any namespace.
fn children<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

/// All the text in the child called `name`, which comments may interrupt.
fn text_of(node: Node<'_, '_>, name: &'static str) -> String {
    let parts =
        children(node, name).take(1).flat_map(|child| child.children()).filter(Node::is_text);
    parts.filter_map(|part| part.text()).collect::<String>().trim().to_owned()
}
