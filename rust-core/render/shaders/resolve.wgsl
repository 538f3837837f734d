// Turns what `raster.wgsl` drew into the picture. Its attachments have been copied to `sums`,
// as four halves a pixel, and to `surface`.

@compute @workgroup_size(16, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let pixel = pixel_of(id);
    if any(pixel >= frame.size) {
        return;
    }
    let index = pixel_index(pixel, id.z);
    let sum = vec4f(unpack2x16float(sums[2u * index]), unpack2x16float(sums[2u * index + 1u]));
    if in_bounds(pixel) && sum.w > 0.0 {
        let front = select(0u, surface[2u * index + 1u], has(SURFACE));
        write_picture(index, pack_rgb(sum.xyz / sum.w * 255.0) | OPAQUE, bitcast<f32>(surface[2u * index]), front);
    } else {
        write_picture(index, 0u, 0.0, 0u);
    }
}
