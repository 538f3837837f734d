//! An E57 file's XML as a tree. Writers break XML's rules in many small ways, none of which matters
//! to the points, so namespaces, repeated attributes and stray characters are all let through.

use crate::{Result, limits};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

#[derive(Debug, Default)]
pub struct Element {
    /// Without the prefix of its namespace.
    pub name: String,
    pub text: String,
    pub children: Vec<Element>,
    /// False if the XML broke off inside it.
    pub is_closed: bool,
    attributes: Vec<(String, String)>,
}

impl Element {
    /// A nameless element that holds all of `xml`, up to where that cannot be read.
    pub fn parse(xml: &[u8]) -> Result<Self> {
        let xml = String::from_utf8_lossy(xml);
        let mut reader = quick_xml::Reader::from_str(&xml);
        let config = reader.config_mut();
        config.allow_dangling_amp = true;
        config.allow_unmatched_ends = true;
        config.check_end_names = false;
        config.expand_empty_elements = true;
        let mut tree = OpenElements { outer: Vec::new(), inner: Self::default() };
        let mut count = 0;
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag)) => {
                    count += 1;
                    limits::check(count, limits::XML_ELEMENTS, "XML elements")?;
                    tree.open(Self::from_tag(&tag));
                    limits::check(
                        tree.outer.len() as u64,
                        limits::XML_DEPTH,
                        "nested XML elements",
                    )?;
                }
                Ok(Event::End(tag)) => tree.close(tag.local_name().into_inner()),
                Ok(Event::Text(text)) => tree.inner.text += &text,
                Ok(Event::CData(text)) => tree.inner.text += &text,
                Ok(Event::GeneralRef(name)) => {
                    tree.inner.text += resolve_xml_entity(&name).unwrap_or("");
                    tree.inner.text.extend(name.resolve_char_ref().ok().flatten());
                }
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => {}
            }
        }
        while tree.leave() {}
        Ok(tree.inner)
    }

    fn from_tag(tag: &BytesStart) -> Self {
        let mut attributes = tag.html_attributes();
        let attributes = attributes.with_checks(false).flatten();
        Self {
            name: tag.local_name().into_inner().to_owned(),
            attributes: attributes.map(|a| (a.key.0.to_owned(), a.value.into_owned())).collect(),
            ..Self::default()
        }
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    /// Its `type`, or nothing.
    pub fn kind(&self) -> &str {
        self.attribute("type").unwrap_or("")
    }
}

/// The elements that have started and not ended, from the outermost in.
struct OpenElements {
    outer: Vec<Element>,
    inner: Element,
}

impl OpenElements {
    fn open(&mut self, element: Element) {
        // A string has no children. An unescaped `<` in one looks like a tag, and may hide its end.
        if self.inner.kind() == "String" {
            if element.kind().is_empty() {
                return;
            }
            self.leave();
        }
        self.outer.push(std::mem::replace(&mut self.inner, element));
    }

    /// Ends the innermost element of this name, if there is one, and all that are open inside it.
    fn close(&mut self, name: &str) {
        if self.inner.name != name && !self.outer.iter().any(|element| element.name == name) {
            return;
        }
        while self.inner.name != name && self.leave() {}
        self.inner.is_closed = true;
        self.leave();
    }

    /// Makes the innermost element a child of its parent. Says whether it has one.
    fn leave(&mut self) -> bool {
        let Some(parent) = self.outer.pop() else { return false };
        let child = std::mem::replace(&mut self.inner, parent);
        self.inner.children.push(child);
        true
    }
}
