//! How far activity has to go through a network whose links may form loops.

/// The longest ways through a network, with each loop cut once.
pub struct Flow {
    /// For each link, whether it closes a loop: it leads back to a node on the way to it from the first node.
    pub goes_back: Vec<bool>,
    /// For each node, the longest way to it along the other links.
    pub depths: Vec<u64>,
}

impl Flow {
    /// Each link has its two nodes and its length. Each node starts at its own `depths`, and the search at `first`.
    pub fn of(mut depths: Vec<u64>, first: usize, links: &[(usize, usize, u64)]) -> Self {
        let mut leaving = vec![Vec::new(); depths.len()];
        links.iter().enumerate().for_each(|(link, &(from, ..))| leaving[from].push(link));
        let (mut is_seen, mut is_on_the_way) = (vec![false; depths.len()], vec![false; depths.len()]);
        let (mut goes_back, mut finished) = (vec![false; links.len()], Vec::new());
        for root in [first].into_iter().chain(0..depths.len()) {
            // Each node on the way from the root, with the number of its links that have been followed.
            let mut way = Vec::from_iter((!is_seen[root]).then_some((root, 0)));
            while let Some((node, followed)) = way.pop() {
                let next = leaving[node].get(followed);
                (is_seen[node], is_on_the_way[node]) = (true, next.is_some());
                let Some(&link) = next else {
                    finished.push(node);
                    continue;
                };
                let to = links[link].1;
                goes_back[link] = is_on_the_way[to];
                way.push((node, followed + 1));
                way.extend((!is_seen[to]).then_some((to, 0)));
            }
        }
        // A node is finished after all that it leads forward to.
        for &link in finished.iter().rev().flat_map(|&node| &leaving[node]).filter(|&&link| !goes_back[link]) {
            let (from, to, length) = links[link];
            depths[to] = depths[to].max(depths[from] + length);
        }
        Self { goes_back, depths }
    }
}
