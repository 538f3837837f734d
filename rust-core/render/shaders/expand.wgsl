// Delayed expansion: each pixel gathers the splats of its neighbours that reach it, from where
// their points lie within their pixels, and resolves the sums to one colour and depth.

struct Reach {
    index: u32,
    // NO_KEY if the splat does not reach.
    steps: u32,
    // NO_KEY if there is no splat, or it was asked to be smaller than a pixel.
    surface_steps: u32,
    weight: f32,
    // Orders splats when only one may show.
    order: f32,
}

// A neighbour's index and key.
fn neighbor(pixel: vec2u, eye: u32, offset: vec2i) -> vec2u {
    let other = vec2u(vec2i(pixel) + offset);
    let inside = in_bounds(other);
    let index = pixel_index(select(pixel, other, inside), eye);
    return vec2u(index, select(NO_KEY, keys[index], inside));
}

fn reach(found: vec2u, offset: vec2i) -> Reach {
    let key = found.y;
    let steps = select(NO_KEY, key >> KEY_DEPTH_SHIFT, key != NO_KEY);
    let place = vec2f(offset) + (vec2f(vec2i(vec2u(key >> 7u, key >> 4u) & vec2u(7u))) - 3.5) / 8.0;
    let radius = f32(i32(key & 15u)) * RADIUS_STEP;
    let squares = place * place;
    let distance = select(squares.x + squares.y, max(squares.x, squares.y), has(SQUARE));
    let is_own = offset.x == 0 && offset.y == 0;
    let rest = max(1.0 - distance / (radius * radius + 0.3), 0.1);
    return Reach(
        found.x,
        select(NO_KEY, steps, is_own || distance <= radius * radius),
        select(NO_KEY, steps, radius == 0.0 || radius > 0.5),
        select(rest * rest, 1.0, is_own),
        select(distance, 0.0, is_own),
    );
}

// The depth of a surface that lies on both sides of the pixel.
fn between(one: Reach, other: Reach) -> u32 {
    return max(one.surface_steps, other.surface_steps);
}

fn behind(steps: u32) -> u32 {
    let depth = depth_of_steps(steps);
    return max(steps, depth_steps(depth + blend_depth(depth, pixel_size(depth))));
}

struct Gathered {
    color: vec3f,
    weight: f32,
    steps: f32,
    // The splat whose front word the pixel takes, and the only one that shows without blending.
    best: u32,
    best_order: f32,
}

fn gather(so_far: Gathered, splat: Reach, nearest: u32, farthest: u32, is_pinhole: bool) -> Gathered {
    var all = so_far;
    let steps = select(splat.steps, splat.surface_steps, is_pinhole);
    if steps < nearest || steps > farthest {
        return all;
    }
    let order = select(f32(steps - nearest), splat.order, has(BLENDED | PARABOLOID));
    if order < all.best_order {
        all.best = splat.index;
        all.best_order = order;
        if !has(BLENDED) {
            all = Gathered(vec3f(), 0.0, 0.0, all.best, order);
        }
    } else if !has(BLENDED) {
        return all;
    }
    let words = sums[splat.index];
    let totals = vec4f(vec4i(vec4u(words.x & 0xffffu, words.x >> 16u, words.y & 0xffffu, words.y >> 16u)));
    all.color += totals.xyz * splat.weight;
    all.weight += totals.w * splat.weight;
    all.steps += f32(i32(steps - nearest)) * totals.w * splat.weight;
    if has(SURFACE) {
        all.steps += f32(i32(surface[splat.index].x)) * splat.weight;
    }
    return all;
}

fn expand(pixel: vec2u, eye: u32) {
    // Unrolled by hand, so that the nine stay in registers on every compiler.
    let at_a = neighbor(pixel, eye, vec2i(-1, -1));
    let at_b = neighbor(pixel, eye, vec2i(0, -1));
    let at_c = neighbor(pixel, eye, vec2i(1, -1));
    let at_d = neighbor(pixel, eye, vec2i(-1, 0));
    let at_e = neighbor(pixel, eye, vec2i(0, 0));
    let at_f = neighbor(pixel, eye, vec2i(1, 0));
    let at_g = neighbor(pixel, eye, vec2i(-1, 1));
    let at_h = neighbor(pixel, eye, vec2i(0, 1));
    let at_i = neighbor(pixel, eye, vec2i(1, 1));
    if (at_a.y & at_b.y & at_c.y & at_d.y & at_e.y & at_f.y & at_g.y & at_h.y & at_i.y) == NO_KEY {
        write_picture(at_e.x, 0u, 0.0, 0u);
        return;
    }
    let a = reach(at_a, vec2i(-1, -1));
    let b = reach(at_b, vec2i(0, -1));
    let c = reach(at_c, vec2i(1, -1));
    let d = reach(at_d, vec2i(-1, 0));
    let e = reach(at_e, vec2i(0, 0));
    let f = reach(at_f, vec2i(1, 0));
    let g = reach(at_g, vec2i(-1, 1));
    let h = reach(at_h, vec2i(0, 1));
    let i = reach(at_i, vec2i(1, 1));
    let reached = min(min(min(a.steps, b.steps), min(c.steps, d.steps)), min(min(e.steps, f.steps), min(min(g.steps, h.steps), i.steps)));
    // A pixel that a nearer surface surrounds but misses is a gap in the sample, not in the surface.
    let around = max(min(between(b, h), between(d, f)), min(between(a, i), between(c, g)));

    var all = Gathered(vec3f(), 0.0, 0.0, e.index, 1e30);
    var nearest = reached;
    if min(reached, around) != NO_KEY {
        let farthest = behind(min(reached, around));
        let pinhole = reached > farthest;
        nearest = select(reached, around - min(around, farthest - around), pinhole);
        all = gather(all, a, nearest, farthest, pinhole);
        all = gather(all, b, nearest, farthest, pinhole);
        all = gather(all, c, nearest, farthest, pinhole);
        all = gather(all, d, nearest, farthest, pinhole);
        all = gather(all, e, nearest, farthest, pinhole);
        all = gather(all, f, nearest, farthest, pinhole);
        all = gather(all, g, nearest, farthest, pinhole);
        all = gather(all, h, nearest, farthest, pinhole);
        all = gather(all, i, nearest, farthest, pinhole);
    }
    if all.weight <= 0.0 {
        write_picture(e.index, 0u, 0.0, 0u);
        return;
    }
    var front = 0u;
    if has(SURFACE) {
        front = surface[all.best].y;
    }
    write_picture(e.index, pack_rgb(all.color / all.weight) | OPAQUE, depth_of_steps(nearest + u32(all.steps / all.weight)), front);
}

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let pixel = pixel_of(id);
    if in_bounds(pixel) {
        expand(pixel, id.z);
    } else if all(pixel < frame.size) {
        write_picture(pixel_index(pixel, id.z), 0u, 0.0, 0u);
    }
}
