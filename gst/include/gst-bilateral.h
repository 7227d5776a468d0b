/* The elements "bilateral", "bilateraldenoise" and "jointbilateral" as a static plugin; pkg-config
 * and Meson know it as gst-bilateral.
 *
 * Register it once, after gst_init():
 *
 *   GST_PLUGIN_STATIC_REGISTER(bilateral);
 *
 * From then on the elements are made by name, like any other. The presets are built in.
 */
#ifndef GST_BILATERAL_STATIC_H_
#define GST_BILATERAL_STATIC_H_

#include <gst/gst.h>

G_BEGIN_DECLS

GST_PLUGIN_STATIC_DECLARE(bilateral);

G_END_DECLS

#endif /* GST_BILATERAL_STATIC_H_ */
