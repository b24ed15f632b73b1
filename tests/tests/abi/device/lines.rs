//! Wide and stippled lines are the same whether the device has them or not.

use verglas_tests::*;

/// Runs `test` with white lines on black, in window coordinates.
#[track_caller]
fn both_ways(test: fn(&Gl)) {
    for disable in ["", "wide-lines,stippled-lines"] {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            let gl = Gl::compatibility();
            gl.Ortho(0.0, SIZE.into(), 0.0, SIZE.into(), -1.0, 1.0);
            gl.clear_to(BLACK);
            test(&gl);
        });
    }
}

/// Draws through the centres of these pixels, from an array.
fn draw(gl: &Gl, mode: u32, pixels: &[[i32; 2]]) {
    let centres: Vec<_> = pixels.iter().map(|pixel| pixel.map(|at| at as f32 + 0.5)).collect();
    gl.VertexPointer(2, gl::FLOAT, 0, &centres);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.DrawArrays(mode, 0, centres.len());
}

fn ink(gl: &Gl, [x, y, width, height]: [i32; 4]) -> String {
    gl.pixels(x, y, width, height).iter().map(|&pixel| if pixel == BLACK { '.' } else { '#' }).collect()
}

fn stipple(gl: &Gl, factor: i32, pattern: u16) {
    gl.Enable(gl::LINE_STIPPLE);
    gl.LineStipple(factor, pattern);
}

#[test]
fn a_wide_line_spreads_along_its_minor_axis_and_covers_no_pixel_twice() {
    both_ways(|gl| {
        gl.LineWidth(3.0);
        gl.Enable(gl::BLEND);
        gl.BlendFunc(gl::ONE, gl::ONE);
        gl.Color3ub(100, 0, 0);
        draw(gl, gl::LINES, &[[4, 10], [24, 10], [40, 30], [44, 50]]);
        assert_eq!(ink(gl, [10, 7, 1, 7]), "..###..");
        assert_eq!(ink(gl, [39, 40, 7, 1]), "..###..");
        gl.expect_rect(5, 9, 18, 3, [100, 0, 0, 255]);
    });
}

#[test]
fn a_later_wide_line_covers_an_earlier_one() {
    both_ways(|gl| {
        gl.LineWidth(5.0);
        gl.Begin(gl::LINES);
        for (color, ends) in [(RED, [[20.5, 0.0], [20.5, 40.0]]), (GREEN, [[0.0, 20.5], [40.0, 20.5]])] {
            gl.Color4ubv(&color);
            ends.iter().for_each(|end| gl.Vertex2fv(end));
        }
        gl.End();
        gl.expect_rect(18, 18, 5, 5, GREEN);
        gl.expect_rect(18, 23, 5, 1, RED);
    });
}

#[test]
fn a_width_that_changes_between_draws_from_a_buffer_takes_effect() {
    both_ways(|gl| {
        gl.buffer(gl::ARRAY_BUFFER, &[[0.0_f32, 5.5], [9.0, 5.5], [0.0, 10.5], [9.0, 10.5]]);
        gl.VertexPointer(2, gl::FLOAT, 0, NULL);
        gl.EnableClientState(gl::VERTEX_ARRAY);
        gl.DrawArrays(gl::LINES, 0, 2);
        gl.LineWidth(3.0);
        gl.DrawArrays(gl::LINES, 2, 2);
        assert_eq!(ink(gl, [4, 4, 1, 9]), ".#...###.");
    });
}

#[test]
fn the_edges_of_a_polygon_in_line_mode_are_wide() {
    both_ways(|gl| {
        gl.LineWidth(3.0);
        gl.PolygonMode(gl::FRONT_AND_BACK, gl::LINE);
        draw(gl, gl::TRIANGLES, &[[10, 10], [50, 10], [10, 50]]);
        assert_eq!(ink(gl, [20, 7, 1, 7]), "..###..");
    });
}

#[test]
fn the_pattern_starts_again_for_each_line_and_goes_on_round_a_strip() {
    both_ways(|gl| {
        stipple(gl, 2, 0x3333);
        draw(gl, gl::LINES, &[[0, 1], [10, 1], [9, 3], [-1, 3]]);
        draw(gl, gl::LINE_STRIP, &[[0, 8], [6, 8], [6, 20]]);
        assert_eq!(ink(gl, [0, 1, 12, 1]), "####....##..");
        assert_eq!(ink(gl, [0, 3, 12, 1]), "##....####..");
        assert_eq!(ink(gl, [0, 8, 7, 1]), "####...");
        assert_eq!(ink(gl, [6, 8, 1, 12]), "..####....##");
    });
}

#[test]
fn dashes_are_even_in_perspective_and_follow_a_vertex_shader() {
    both_ways(|gl| {
        let vertex = "void main() { gl_Position = ftransform().yxzw; }";
        gl.program(vertex, "void main() { gl_FragColor = vec4(1); }");
        stipple(gl, 1, 0x0f0f);
        gl.LineWidth(3.0);
        gl.Begin(gl::LINES);
        gl.Vertex4f(0.5, 5.5, 0.0, 1.0);
        gl.Vertex4f(164.0, 44.0, 0.0, 8.0);
        gl.End();
        for x in 4..=6 {
            assert_eq!(ink(gl, [x, 0, 1, 22]), "####....####....####..");
        }
    });
}

#[test]
fn smooth_and_multisampled_lines_keep_their_pattern_on_a_device_that_stipples_only_aliased_ones() {
    let aliased = "stippled-rectangular-lines,stippled-smooth-lines";
    for disable in
        ["", aliased, &format!("{aliased},dynamic-raster"), "rectangular-lines,stippled-rectangular-lines"]
    {
        with_environment(&[("VERGLAS_DISABLE", disable)], || {
            for (samples, switch) in
                [(0, gl::LINE_SMOOTH), (4, gl::MULTISAMPLE), (4, gl::SAMPLE_ALPHA_TO_COVERAGE)]
            {
                let gl = Gl::new(Setup { samples, ..Setup::default() });
                gl.Ortho(0.0, SIZE.into(), 0.0, SIZE.into(), -1.0, 1.0);
                gl.clear_to(BLACK);
                stipple(&gl, 1, 0x00ff);
                draw(&gl, gl::LINES, &[[0, 5], [40, 5]]);
                gl.Enable(switch);
                draw(&gl, gl::LINES, &[[0, 10], [40, 10]]);
                let middles = [4, 12, 20, 28].map(|x| ink(&gl, [x, 10, 1, 1]));
                assert_eq!(middles.concat(), "#.#.", "with {switch:#x}");
            }
        });
    }
}

#[test]
fn a_device_that_stipples_only_aliased_lines_does_not_wait_for_a_vertex_shader() {
    let disable = "stippled-rectangular-lines,stippled-smooth-lines";
    with_environment(&[("VERGLAS_DISABLE", disable), ("VERGLAS_LOG", "debug")], || {
        let gl = Gl::compatibility();
        gl.program("void main() { gl_Position = gl_Vertex; }", "void main() { gl_FragColor = vec4(1); }");
        stipple(&gl, 1, 0x00ff);
        let frame = cost(&gl, || (0..4).for_each(|_| draw(&gl, gl::LINES, &[[-1, 0], [0, 0]])));
        assert_eq!(["submits", "stalls"].map(|name| frame[name]), [1, 0]);
    });
}
